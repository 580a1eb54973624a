"""The paper's Senate study, 6 January to 20 May 2021, from the authors' five input files."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from isingreg.messages import about
from isingreg.model.inputs.labels import match
from isingreg.sources.roll_calls import RollCalls, cast_value, nomination_level, senate_date
from isingreg.store.study import Study
from isingreg.studies.cleaning import CleaningRule, clean_votes
from isingreg.studies.senators import OCCUPATIONS, name_words, occupation_tags, senator_key

SENATOR_COLUMN = r"^(?P<name>.+) \((?P<party>\w+)-(?P<state>[A-Z]{2})\)$"
BIOGRAPHY_COLUMNS = {0: "state", 1: "name", 3: "born", 4: "occupations", 9: "gender"}
KINDS = (
    dict.fromkeys(("state", "party", "class", "gender"), "category")
    | dict.fromkeys(("age", "tweets", "followers"), "number")
    | dict.fromkeys(OCCUPATIONS, "tag")
)


def read_votes(path: Path) -> RollCalls:
    table = pd.read_csv(path, index_col="Vote_Number", keep_default_na=False)
    table.columns = [" ".join(column.split()) for column in table.columns]
    members = table.columns.to_series().str.extract(SENATOR_COLUMN).dropna()
    votes = {
        "day": table["Vote_Date"].map(senate_date),
        "nomination": table["Vote_Question"].map(nomination_level),
    }
    return RollCalls(
        table[members.index].map(cast_value),
        pd.DataFrame(members["party"].to_dict(), table.index),
        members,
        pd.DataFrame(votes),
    )


def senate_study(files: Mapping[str, Path], rule: CleaningRule) -> Study:
    roll_calls = read_votes(files["votes"])
    votes = clean_votes(roll_calls, rule, as_in_paper=True)
    senators = roll_calls.members.loc[votes.filled.columns]
    by_state = pd.Index(map(senator_key, senators["state"], senators["name"]))

    def joined(
        file: str, table: pd.DataFrame, keys: Iterable[str], wanted: pd.Index
    ) -> pd.DataFrame:
        with about(files[file]):
            return table.iloc[match(wanted, pd.Index(keys), "senator")].set_axis(senators.index)

    def joined_by_name(file: str, table: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
        """The Twitter files have no state, but take their names from the votes."""
        return joined(
            file, table, map(_full_name, names), pd.Index(map(_full_name, senators["name"]))
        )

    table = pd.read_csv(files["members"], encoding="utf-8-sig")
    surnames = table["Senator's Name"].str.split(",").str[0]
    members = joined("members", table, map(senator_key, table["State"], surnames), by_state)
    table = pd.read_csv(files["biographies"], header=None).rename(columns=BIOGRAPHY_COLUMNS)
    biographies = joined(
        "biographies", table, map(senator_key, table["state"], table["name"]), by_state
    )
    table = pd.read_csv(files["twitter"])
    twitter = joined_by_name("twitter", table, table["name"])
    table = pd.read_csv(files["follows"])
    follows = joined_by_name(
        "follows", joined_by_name("follows", table, table.columns).T, table.columns
    )

    personal = {
        "state": senators["state"],
        "party": members["Party"],
        "class": members["Class"],
        "age": biographies["born"].str.extract(r"age\s(\d+)", expand=False).astype(int),
        "gender": biographies["gender"].str.strip(),
    }
    occupations = biographies["occupations"].str.split(";").apply(occupation_tags)
    attributes = pd.concat(
        [pd.DataFrame(personal), occupations, twitter[["tweets", "followers"]]], axis=1
    )
    study = votes.as_study(attributes, KINDS)
    study.relations["twitter_follow"] = follows | follows.T
    return study


def _full_name(name: str) -> str:
    return " ".join(name_words(name))
