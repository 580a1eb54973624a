"""The record of how files were read: each decision, its reason, and the flag that overrules it."""

from dataclasses import dataclass, field

from isingreg.messages import notice
from isingreg.readers.options import Options

ASKED = "as asked"


@dataclass(frozen=True)
class Record:
    """One file's page in a list of decisions that all files share."""

    file: str
    options: Options
    decisions: list[dict[str, str]] = field(default_factory=list)

    def decide(self, decision: str, value: object, reason: str, flag: str = "") -> None:
        entry = {
            "file": self.file,
            "decision": decision,
            "value": str(value),
            "reason": reason,
            "flag": flag,
        }
        if entry not in self.decisions:
            self.decisions.append(entry)

    def notice(self, message: str) -> None:
        notice(f"{self.file}: {message}")
