import re
import sys
from pathlib import Path

from isingreg.store import layout
from isingreg.pipeline import batches
from isingreg.pipeline.config import load_config
from isingreg.pipeline.rules import shell_command, step
from isingreg.pipeline.targets import Targets

WORKFLOW = Path(str(workflow.current_basedir)).parent
ENVIRONMENT = str(WORKFLOW / "envs" / "isingreg.yaml")
USES_CONDA = any(
    method.name == "CONDA" for method in workflow.deployment_settings.deployment_method
)
RUN_STEP = shell_command("python" if USES_CONDA else sys.executable)

# Not `configfile:`, which is skipped when another workflow uses this one as a module.
config.update(
    load_config(
        config,
        defaults=WORKFLOW.parent / "config" / "config.yaml",
        schema=WORKFLOW / "schemas" / "config.schema.yaml",
    )
)
targets = Targets(config)


wildcard_constraints:
    study="|".join(map(re.escape, config["studies"])) or "(?!)",
    comparison="[^/]+",
    experiment="[a-z]+",


def tables(stem):
    return [f"{stem}.{kind}" for kind in layout.TABLE_FORMATS]


def captioned(path, name, category):
    """A file for `snakemake --report`."""
    return report(path, caption=f"../report/{name}.rst", category=category, labels={"item": name})


def figures(folder, names, category):
    pngs = {f"{name}_png": captioned(f"{folder}/{name}.png", name, category) for name in names}
    return pngs | {f"{name}_pdf": f"{folder}/{name}.pdf" for name in names}


def fit_files(folder):
    """With update(), Snakemake puts the previous results back when a fit fails."""
    return [update(f"{folder}/{name}") for name in layout.FIT_FILES]
