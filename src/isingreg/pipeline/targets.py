"""The inputs of the rules, from the config and from which sources this machine can reach."""

from collections.abc import Callable, Container, Iterable, Mapping
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import Any

from snakemake.io import ancient, local
from snakemake.logging import logger

from isingreg.messages import InputError, listed
from isingreg.pipeline import batches, contents, outputs, ownership
from isingreg.pipeline.settings import (
    BUILT_IN,
    congress_settings,
    fit_settings,
    source_settings,
    user_files,
    uses,
)

LOCAL_SOURCES = ("files", "digits")


class Targets:
    def __init__(
        self,
        config: Mapping[str, Any],
        is_made: Callable[[str], bool],
        results: Path = ownership.RESULTS,
    ) -> None:
        """`is_made` tells whether a rule makes a file, ours or one of an enclosing workflow.

        `results` is where a module's `prefix` puts that folder. Snakemake adds the prefix to the
        paths that we return, unless they are `local`.
        """
        self.config, self.is_made, self.results = config, is_made, results
        self.studies: Mapping[str, Any] = config["studies"]
        self.experiments = list(config["simulation"]["experiments"])
        self._skipped_congresses: dict[str, dict[int, str]] = {}
        self._announced: list[str] = []

    def guard(self, study: str) -> list[str]:
        """No input, but a refusal if the study would harm a user's file."""
        written = outputs.all_study_files(study, self.studies[study])
        ownership.guard_study(self.results, self.studies, study, written)
        return []

    def raw_inputs(self, study: str) -> dict[str, Any]:
        self.guard(study)
        entry = self.studies[study]
        if entry["source"] not in LOCAL_SOURCES:
            return {"sources": f"results/{study}/sources.json"}
        if not (files := user_files(entry)):
            return {}
        own = [path for path in files if not self.is_made(path)]
        # Snakemake would go on with the earlier results.
        if missing := [path for path in own if not Path(path).is_file()]:
            raise InputError(
                f"The study '{study}' reads {listed(missing)}, but there is no such file. Correct"
                " the config."
            )
        given = [local(ancient(path) if path in own else path) for path in files]
        return {"given": given, "stamp": local(contents.stamp(self.results / study, own))}

    def simulation(self) -> list[str]:
        return outputs.simulation_files(self.experiments)

    def guard_simulation(self) -> list[str]:
        written = [*self.simulation(), *outputs.placebo_files(), *outputs.REPLICATE_FILES]
        written += outputs.held_out_tables()
        ownership.guard_simulation(self.results, written)
        return []

    def placebo_batches(self) -> list[str]:
        self.guard_simulation()
        count, size = (self.config["simulation"][key] for key in ("placebos", "batch_size"))
        if not (files := batches.placebo_files(self._with_placebos(self.skipped), count, size)):
            raise InputError("Placebos need a study to run on, and simulation.placebos above 0.")
        return files

    def held_out_studies(self) -> list[str]:
        self.guard_simulation()
        if not (studies := self._with_held_out()):
            raise InputError("Held-out rows need a built-in study, and simulation.held_out.")
        return studies

    def everything(self) -> list[str]:
        ownership.guard_index(self.results)
        made = self.contents()
        files = [x for study in made["studies"].items() for x in outputs.study_files(*study)]
        files += outputs.placebo_files() * made["placebos"]
        return files + self.simulation() + outputs.held_out_tables() * made["held_out"]

    def published(self) -> list[str]:
        files = [*self.everything(), outputs.FIRST_REPLICATES]
        files += batches.checked_placebo_files(self._with_placebos(self.skipped))
        files += [
            x for name in self.published_contents()["series"] for x in outputs.series_files(name)
        ]
        empty = [
            f"results/{name}/figures/moderation.png"
            for name, entry in self.studies.items()
            if not uses(fit_settings(entry), "moderators")
        ]
        files = [file for file in files if not file.endswith((*outputs.UNPUBLISHED, *empty))]
        ownership.guard_reports(self.results, self.config, list(map(outputs.published_name, files)))
        return files

    def checked(self) -> dict[str, list[str]]:
        studies = [(name, self.studies[name]) for name in BUILT_IN if name in self.studies]
        return {
            "studies": [x for study in studies for x in outputs.number_files(*study)],
            "placebos": batches.checked_placebo_files(self._with_placebos()),
            "settings": [x for study in studies for x in outputs.comparison_settings(*study)],
        }

    def contents(self) -> dict[str, Any]:
        studies = {name: entry for name, entry in self.studies.items() if name not in self.skipped}
        return {
            "studies": studies,
            "experiments": self.experiments,
            "skipped": self.skipped,
            "placebos": bool(self._with_placebos(self.skipped)),
            "held_out": bool(self._with_held_out()),
        }

    def published_contents(self) -> dict[str, Any]:
        series = [name for name, entry in self.config["series"].items() if entry.get("publish")]
        return self.contents() | {"series": series}

    def guard_congress(self, series: str, congress: str) -> list[str]:
        files = (outputs.congress_files(series, [int(congress)], kind) for kind in ("csv", "json"))
        ownership.guard_series(self.results, series, chain(*files))
        return []

    def congress_inputs(self, series: str) -> dict[str, list[str]]:
        wanted = self._congresses(series)
        ownership.guard_series(self.results, series, outputs.series_files(series))
        skipped = self.skipped_congresses(series)
        reached = [congress for congress in wanted if congress not in skipped]
        if not reached:
            raise InputError(f"No Congress of '{series}' can be reached. {skipped[wanted[0]]}")
        return {
            "evidence": outputs.congress_files(series, reached, "csv"),
            "facts": outputs.congress_files(series, reached, "json"),
        }

    def series_settings(self, series: str) -> dict[str, Any]:
        chamber = self.config["series"][series].get("chamber", "senate")
        return {"chamber": chamber, "skipped": list(self.skipped_congresses(series))}

    @cached_property
    def skipped(self) -> dict[str, str]:
        """The studies whose sources cannot be reached, and why. Only the default run asks."""
        wanted = {
            name: source_settings(self.config, entry)
            for name, entry in self.studies.items()
            if entry["source"] not in LOCAL_SOURCES
            and not self._exists(f"results/{name}/sources.json")
        }
        reasons = _unreachable(wanted, whole=False)
        self._announce(
            f"SKIPPED the study '{name}': its sources cannot be reached.\n{why}\n"
            for name, why in reasons.items()
        )
        return reasons

    def skipped_congresses(self, series: str) -> dict[int, str]:
        """Asking fetches the others' files, so their jobs can run where there is no network."""
        if series not in self._skipped_congresses:
            wanted = {
                congress: congress_settings(self.config, series, congress)
                for congress in self._congresses(series)
                if not self._exists(*outputs.congress_files(series, [congress], "csv"))
            }
            reasons = self._skipped_congresses[series] = _unreachable(wanted, whole=True)
            self._announce(
                f"SKIPPED Congress {congress} of '{series}': it cannot be reached.\n{why}\n"
                for congress, why in reasons.items()
            )
        return self._skipped_congresses[series]

    def announce_skipped_again(self) -> None:
        _warn(self._announced)

    def _exists(self, output: str) -> bool:
        return (self.results / Path(output).relative_to(ownership.RESULTS)).exists()

    def _built_in(self) -> list[str]:
        sources = {name: entry["source"] for name, entry in self.studies.items()}
        return [name for name, source in BUILT_IN.items() if sources.get(name) == source]

    def _with_placebos(self, skipped: Container[str] = ()) -> list[str]:
        simulation = self.config["simulation"]
        studies = dict.fromkeys([*self._built_in(), *simulation["placebos_on"]])
        return [x for x in studies if x not in skipped and simulation["placebos"]]

    def _with_held_out(self) -> list[str]:
        wanted = self._built_in() if self.config["simulation"]["held_out"] else []
        return [x for x in wanted if x not in self.skipped]

    def _announce(self, lines: Iterable[str]) -> None:
        _warn(new := list(lines))
        self._announced += new

    def _congresses(self, series: str) -> range:
        first, last = self.config["series"][series]["congresses"]
        return range(first, last + 1)


def _unreachable(wanted: Mapping[Any, Any], *, whole: bool) -> dict[Any, str]:
    if not wanted:
        return {}
    from isingreg.pipeline.needs import unreachable  # slow to load, and rarely needed

    return unreachable(wanted, whole=whole)


def _warn(lines: list[str]) -> None:
    if lines:
        logger.warning(
            "\n".join(["=" * 79, *lines, "The next run picks up what was skipped.", "=" * 79])
        )
