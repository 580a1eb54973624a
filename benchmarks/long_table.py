"""Time and memory to read large files, each in a fresh process, and how they grow with size."""

import gzip
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

RESPONSES, PER_ROW, ROWS_AT_ONCE = 100, 20, 10_000
NAMES = [f"Species {j}" for j in range(RESPONSES)]
LONG = {"row": "plot", "response": "species", "value": "count", "present_above": 0}
# Linux only. A child's ru_maxrss would start from its parent's.
MEASURE = """
import re, time
from isingreg.studies.files import split_keywords, study_from_files
def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1000
before, start = peak(), time.process_time()
study = study_from_files(*split_keywords({keywords!r}))
print(time.process_time() - start, peak() - before, (study.responses == 1).sum().sum())
"""


def write_long(path: Path, lines: int) -> int:
    """Returns how many cells are yes."""
    rng = np.random.default_rng(0)
    with path.open("w") as file:
        file.write("plot,species,count\n")
        for row in range(lines // PER_ROW):
            found = zip(rng.permutation(RESPONSES), rng.integers(1, 50, PER_ROW), strict=False)
            file.writelines(f"P{row},{NAMES[j]},{count}\n" for j, count in found)
    return lines


def write_wide(path: Path, rows: int) -> int:
    rng, yes = np.random.default_rng(0), 0
    with path.open("wb") as file:
        file.write(",".join(["plot", *NAMES]).encode())
        for start in range(0, rows, ROWS_AT_ONCE):
            cells = rng.integers(2, size=(ROWS_AT_ONCE, RESPONSES))
            text = np.full((ROWS_AT_ONCE, 2 * RESPONSES), ord(","), np.uint8)
            text[:, 1::2], yes = cells + ord("0"), yes + int(cells.sum())
            file.writelines(b"\nP%d%s" % (k, x.tobytes()) for k, x in enumerate(text, start))
    return yes


def write_gzipped(path: Path, rows: int) -> int:
    plain = path.with_name("plain")
    yes = write_wide(plain, rows)
    with plain.open("rb") as source, gzip.open(path, "wb", compresslevel=1) as packed:
        shutil.copyfileobj(source, packed)
    return yes


def main() -> None:
    print("| Table | Lines | File, MB | CPU, s | Memory, MB | Time ratio | Memory ratio |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        responses, attributes = Path(folder, "responses"), Path(folder, "attributes.csv")
        attributes.write_text("species,genus\n" + "".join(f"{x},g{x[-1]}\n" for x in NAMES))
        for name, write, read, sizes in (
            ("Long", write_long, LONG, (500_000, 1_000_000, 2_000_000)),
            ("Wide", write_wide, {"row": "plot"}, (250_000, 1_000_000)),
            ("Wide, gzip", write_gzipped, {"row": "plot"}, (250_000, 1_000_000)),
        ):
            first = None
            for lines in sizes:
                yes = write(responses, lines)
                files = {"responses": str(responses), "attributes": str(attributes)}
                code = MEASURE.format(keywords=files | read)
                printed = subprocess.check_output([sys.executable, "-c", code])
                seconds, megabytes, found = map(float, printed.split())
                assert found == yes
                first = first or (seconds, megabytes)
                print(
                    f"| {name} | {lines:,} | {responses.stat().st_size / 10**6:.0f} | {seconds:.1f}"
                    f" | {megabytes:.0f} | {seconds / first[0]:.1f} | {megabytes / first[1]:.1f} |"
                )


if __name__ == "__main__":
    main()
