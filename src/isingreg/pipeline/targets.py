"""What each target of the workflow consists of, and each study's settings, from the config."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.logging import logger

from isingreg.store.layout import (
    FIGURE_FORMATS,
    MAIN_TABLES,
    SIMULATION_FIGURES,
    STUDY_FIGURES,
    TABLE_FORMATS,
)

BUILT_IN = ("senate", "beetles", "digits")
LOCAL_SOURCES = ("files", "digits")
USER_FILES = ("responses", "attributes", "covariates", "groups")
PUBLISHED_DETAILS = ("conditions", "bootstrap", "worst_pairs")
COMPARED_FILES = ("coefficients.csv", "main_effects.csv", "fit.json")


def _each(folder: str, names: Iterable[str], formats: Iterable[str]) -> list[str]:
    return [f"results/{folder}/{name}.{kind}" for name in names for kind in formats]


class Targets:
    def __init__(self, config: Mapping[str, Any]) -> None:
        self.config = config
        self.studies: Mapping[str, Any] = config["studies"]
        self.experiments = list(config["simulation"]["experiments"])

    def raw_inputs(self, study: str) -> dict[str, Any]:
        entry = self.studies[study]
        if entry["source"] == "files":
            given = {name: entry[name] for name in USER_FILES if name in entry}
            return given | {"matrices": list(entry.get("matrices", {}).values())}
        return (
            {} if entry["source"] in LOCAL_SOURCES else {"sources": f"results/{study}/sources.json"}
        )

    def source_settings(self, study: str) -> dict[str, Any]:
        """Without the fit's options, so that changing those does not clean the data again."""
        entry = {
            key: value
            for key, value in self.studies[study].items()
            if key not in ("fit", "comparisons")
        }
        commits = self.config["legislators"] if "congress" in entry else {}
        return {"entry": entry, "downloads": self.config["downloads"], "legislators": commits}

    def fit_settings(self, study: str, comparison: str | None = None) -> dict[str, Any]:
        entry = self.studies[study]
        options = entry["comparisons"][comparison] if comparison else entry.get("fit")
        return {"use": [name for name in ("groups", "covariates") if name in entry]} | (
            options or {}
        )

    def comparisons(self, study: str, file: str = "fit.json") -> list[str]:
        return [
            f"results/{study}/comparisons/{name}/{file}"
            for name in self.studies[study]["comparisons"]
        ]

    def study(self, study: str, figure_formats: Iterable[str] = FIGURE_FORMATS) -> list[str]:
        files = [
            f"results/{study}/report.html",
            *_each(f"{study}/figures", STUDY_FIGURES, figure_formats),
        ]
        files += _each(study, ("table", "description", "comparison"), TABLE_FORMATS)
        if self.studies[study]["source"] == "paper_senate":
            files += _each(study, ["table3"], TABLE_FORMATS) + _each(
                study, ["figure1"], (*FIGURE_FORMATS, "json")
            )
        return files + self._numbers(study)

    def simulation(self, figure_formats: Iterable[str] = FIGURE_FORMATS) -> list[str]:
        files = _each("simulation/experiments", self.experiments, ["csv"])
        files += _each(
            "simulation/tables",
            (name for name in self.experiments if name != "main"),
            TABLE_FORMATS,
        )
        if "main" in self.experiments:
            files += _each("simulation", ("summary", "summary_default"), ["csv"])
            files += _each("simulation/tables", MAIN_TABLES, TABLE_FORMATS)
            files += _each("simulation/figures", SIMULATION_FIGURES, figure_formats)
        return files

    def everything(self, figure_formats: Iterable[str] = FIGURE_FORMATS) -> list[str]:
        reachable = (study for study in self.studies if study not in self.skipped)
        files = [file for study in reachable for file in self.study(study, figure_formats)]
        return files + self.simulation(figure_formats)

    def published(self) -> list[str]:
        """Without the picture of the responses, which would be the source data over again."""
        files = [
            file
            for file in self.everything(["png"])
            if not file.endswith(("/responses.png", "/similarities.png"))
        ]
        for study in self.contents()["studies"]:
            files += _each(f"{study}/details", PUBLISHED_DETAILS, ["csv"])
        return [*files, "results/simulation/first_replicates.csv"]

    def checked(self) -> list[str]:
        return [
            file for study in BUILT_IN if study in self.studies for file in self._numbers(study)
        ]

    def contents(self) -> dict[str, Any]:
        studies = {name: entry for name, entry in self.studies.items() if name not in self.skipped}
        return {"studies": studies, "experiments": self.experiments, "skipped": self.skipped}

    def _numbers(self, study: str) -> list[str]:
        files = [f"results/{study}/{file}" for file in (*COMPARED_FILES, "similarities.csv")]
        return files + [path for file in COMPARED_FILES for path in self.comparisons(study, file)]

    @cached_property
    def skipped(self) -> dict[str, str]:
        """The studies whose sources cannot be reached, and why. Only the default run asks."""
        reasons = {}
        for name, entry in self.studies.items():
            if (
                entry["source"] not in LOCAL_SOURCES
                and not Path(f"results/{name}/sources.json").exists()
            ):
                from isingreg.pipeline.needs import (
                    why_unreachable,
                )  # slow to load, and rarely needed

                if reason := why_unreachable(entry, self.config):
                    reasons[name] = reason
        _announce(reasons)
        return reasons

    def announce_skipped_again(self) -> None:
        _announce(vars(self).get("skipped", {}))


def _announce(skipped: Mapping[str, str]) -> None:
    if skipped:
        lines = [
            f"SKIPPED the study '{name}': its sources cannot be reached.\n{why}\n"
            for name, why in skipped.items()
        ]
        logger.warning(
            "\n".join(["=" * 79, *lines, "The next run picks up what was skipped.", "=" * 79])
        )
