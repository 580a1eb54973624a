"""Roll calls in one form, whatever their source."""

import math
from datetime import datetime
from typing import NamedTuple

import pandas as pd

from isingreg.messages import InputError

VALUES = {"Yea": 1.0, "Guilty": 1.0, "Nay": 0.0, "Not Guilty": 0.0}


class RollCalls(NamedTuple):
    casts: pd.DataFrame  # vote number by member id: 1, 0 or NaN
    members: pd.DataFrame  # by id: name and party
    dates: pd.Series | None  # ISO dates by vote number

    def between(self, first: int, last: int) -> "RollCalls":
        """The votes with these numbers, and the members who cast one of them."""
        casts = self.casts.loc[first:last].dropna(axis=1, how="all")
        if casts.empty:
            raise InputError(
                f"There is no vote numbered {first} to {last}. Correct `votes` in the config."
            )
        dates = None if self.dates is None else self.dates[casts.index]
        return RollCalls(casts, self.members.loc[casts.columns], dates)


def cast_value(cast: str) -> float:
    """Absent, present and paired senators have no value."""
    if cast not in VALUES and cast and not cast.startswith(("Not Voting", "Present")):
        raise InputError(f"The vote '{cast}' is of an unknown kind.")
    return VALUES.get(cast, math.nan)


def senate_date(text: str) -> str:
    """From the Senate's "January 6, 2021,  09:58 PM"."""
    day, year = text.split(",")[:2]
    return datetime.strptime(f"{day.strip()} {year.strip()}", "%B %d %Y").date().isoformat()
