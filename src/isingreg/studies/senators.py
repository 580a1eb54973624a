"""Who a senator is across sources that spell names differently, and what they did before."""

import re
import unicodedata
from collections.abc import Sequence

import pandas as pd

SUFFIXES = {"jr", "sr", "ii", "iii", "iv"}
_STATES = """AL Alabama, AK Alaska, AZ Arizona, AR Arkansas, CA California, CO Colorado,
CT Connecticut, DE Delaware, FL Florida, GA Georgia, HI Hawaii, ID Idaho, IL Illinois, IN Indiana,
IA Iowa, KS Kansas, KY Kentucky, LA Louisiana, ME Maine, MD Maryland, MA Massachusetts, MI Michigan,
MN Minnesota, MS Mississippi, MO Missouri, MT Montana, NE Nebraska, NV Nevada, NH New Hampshire,
NJ New Jersey, NM New Mexico, NY New York, NC North Carolina, ND North Dakota, OH Ohio, OK Oklahoma,
OR Oregon, PA Pennsylvania, RI Rhode Island, SC South Carolina, SD South Dakota, TN Tennessee,
TX Texas, UT Utah, VT Vermont, VA Virginia, WA Washington, WV West Virginia, WI Wisconsin,
WY Wyoming"""
STATE_CODES = {entry.strip()[3:]: entry.strip()[:2] for entry in _STATES.split(",")}

# A pattern must match a whole entry of the list of occupations.
OCCUPATIONS = {
    "lawyer": r"Lawyer",
    "executive": r"Corporate executive|Nonprofit organization executive",
    "businessman": r"Businessman",
    "farmer": r"Farmer",
    "army": r".*\b(Army|Navy|Marine Corps|Air Force)\b.*",
    "teacher": r"Teacher|Music teacher",
    "professor": r".*\b[Pp]rofessor\b.*|University president",
}


def name_words(name: str) -> list[str]:
    """Lower case, without accents, punctuation or a suffix."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    return [word for word in re.findall(r"[a-z]+", plain) if word not in SUFFIXES]


def senator_key(state: str, name: str) -> str:
    """State and surname. The name must end with the surname."""
    return f"{STATE_CODES.get(state.strip(), state.strip())} {' '.join(name_words(name)[-1:])}"


def occupation_tags(entries: Sequence[str]) -> pd.Series:
    bare = [re.sub(r"\[[^\]]*\]", "", entry).strip() for entry in entries]
    return pd.Series(
        {
            tag: int(any(re.fullmatch(pattern, entry) for entry in bare))
            for tag, pattern in OCCUPATIONS.items()
        }
    )
