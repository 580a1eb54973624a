import sys
from pathlib import Path

from isingreg.pipeline.batches import batch_files, checked_batch_files
from isingreg.pipeline.config import load_config
from isingreg.pipeline.rules import shell_command, step

WORKFLOW = Path(str(workflow.current_basedir)).parent
ENVIRONMENT = str(WORKFLOW / "envs" / "isingreg.yaml")
USES_CONDA = any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method)
RUN_STEP = shell_command("python" if USES_CONDA else sys.executable)

# Not `configfile:`, which is skipped when another workflow uses this one as a module.
config.update(
    load_config(
        config,
        defaults=WORKFLOW.parent / "config" / "config.yaml",
        schema=WORKFLOW / "schemas" / "config.schema.yaml",
    )
)
