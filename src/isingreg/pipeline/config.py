"""The config: the user's keys over the defaults, checked against the schema."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError
from jsonschema.exceptions import best_match
from snakemake.exceptions import WorkflowError

from isingreg.messages import listed, near_matches

RESERVED_NAMES = {"all", "simulation", "check", "publish", "logs"}


def load_config(given: Mapping[str, Any], defaults: Path, schema: Path) -> dict[str, Any]:
    """A study, comparison or experiment that is set to null is switched off."""
    plain = json.loads(json.dumps(given, default=str))  # dates and numeric keys become text
    config = _merged(yaml.safe_load(defaults.read_bytes()), plain)
    validator = Draft202012Validator(yaml.safe_load(schema.read_bytes()))
    if error := best_match(validator.iter_errors(config)):
        place = ".".join(map(str, error.absolute_path)) or "the top level"
        raise WorkflowError(f"Config error at {place}: {_explain(error)} See config/README.md.")

    config["studies"] = _switched_on(config["studies"])
    config["simulation"]["experiments"] = _switched_on(config["simulation"]["experiments"])
    for name, study in config["studies"].items():
        if name.lower() in RESERVED_NAMES:
            raise WorkflowError(f"Config error: a study cannot be named '{name}'. Rename it.")
        study["comparisons"] = _switched_on(study.get("comparisons", {}))
    return config


def _merged(base: Any, over: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(over, dict)):
        return over
    if "source" in base and over.get("source", base["source"]) != base["source"]:
        return over  # another study under a built-in name
    return base | {key: _merged(base.get(key), value) for key, value in over.items()}


def _switched_on(entries: dict[str, Any]) -> dict[str, Any]:
    return {name: entry for name, entry in entries.items() if entry is not None}


def _explain(error: ValidationError) -> str:
    schema: Any = error.schema
    if error.validator == "additionalProperties":
        given: Any = error.instance
        unknown = next(key for key in given if key not in schema["properties"])
        return f"unknown key '{unknown}'{near_matches(unknown, schema['properties'])}."
    if "propertyNames" in error.absolute_schema_path and error.validator == "enum":
        return (
            f"'{error.instance}' is not one of the keys that apply here: {listed(schema['enum'])}."
        )
    return f"{error.message}. {schema.get('description', '')}".strip()
