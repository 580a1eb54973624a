"""Reading the files again, as the user would after following a hint."""

from collections.abc import Callable

from isingreg.messages import InputError, flags, withheld_notices
from isingreg.model.inputs.similarity import ABOUT_ATTRIBUTE
from isingreg.options.read import ReadOptions
from isingreg.options.tables import Tables
from isingreg.readers.hints import Offer, Outcome, applied
from isingreg.readers.reading import Reading
from isingreg.readers.shelf import Shelf
from isingreg.readers.wording import Hint, hints_in, without_hint

MOST_TRIALS = 8  # More hints share these, or a hint for each column would take quadratic time.


class Trials:
    def __init__(
        self, tables: Tables, options: ReadOptions, shelf: Shelf, read: Callable[[Reading], object]
    ) -> None:
        self.tables, self.options, self.shelf, self.read = tables, options, shelf, read
        self._offered: set[str] = set()

    def of_offer(self, role: str, hint: Offer) -> Outcome:
        changes = self.shelf.scoped(hint.changes, role)
        self._offered.add(flags(**changes))
        return Outcome(changes, *self._following([hint._replace(changes=changes)]))

    def vetted(self, messages: list[str], *, has_answers: bool) -> list[str]:
        """Without the hints that bring their message back, or lose the answers."""
        found = [
            (message, hint._replace(changes=self.shelf.scoped(hint.changes, self._role(message))))
            for message in dict.fromkeys(messages)
            for hint in hints_in(message)
            if not (hint.text in self._offered and ", to get " in message[hint.start : hint.end])
        ]
        failed: list[tuple[str, Hint]] = []
        for share in filter(None, (found[k::MOST_TRIALS] for k in range(MOST_TRIALS))):
            size, problems = self._following([Offer("", hint.changes) for _, hint in share])
            is_loss = min(size) < 2 if size else has_answers
            failed += [(message, x) for message, x in share if is_loss or message in problems]
        final = {message: message for message in messages}
        for message, hint in reversed(found):  # so that the earlier ones keep their places
            final[message] = (
                without_hint(final[message], hint)
                if (message, hint) in failed
                else _respelled(final[message], hint)
            )
        return list(final.values())

    def _following(self, hints: list[Offer]) -> tuple[tuple[int, int] | None, str]:
        tables, options, trial, refusal = self.tables, self.options, None, ""
        with withheld_notices() as notices:
            try:
                for hint in hints:
                    tables, options = applied(tables, options, hint)
                self.read(trial := Reading(tables, options, self.shelf))
            except InputError as error:
                refusal = str(error)
        return trial.size() if trial else None, "\n".join([*notices, refusal])

    def _role(self, message: str) -> str:
        """The one that a message is about, or none if its file has several."""
        roles = {role for role, _, x in self.tables.uses() if message.startswith(f"{x.whole}: ")}
        if message.startswith(ABOUT_ATTRIBUTE):
            return "attributes"
        return min(roles) if len(roles) == 1 else ""


def _respelled(message: str, hint: Hint) -> str:
    """As it was tried, which may be for one role alone."""
    if not hint.changes.keys() & {"na", "ignore"}:
        return message
    before, _, after = message[: hint.end].rpartition(hint.text)
    return before + flags(**hint.changes) + after + message[hint.end :]
