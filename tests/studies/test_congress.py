"""Congresses from the real source files, and from small made-up ones."""

import hashlib
import json

import pandas as pd
import pytest
import yaml
from helpers import CONFIG
from numpy.testing import assert_array_equal

from isingreg import InputError, IsingWarning
from isingreg.pipeline.needs import fetched, needs
from isingreg.pipeline.settings import source_settings
from isingreg.sources import wikipedia
from isingreg.sources.addresses import legislators_url, vote_list_url, voteview_url
from isingreg.sources.download import Downloader, local_name
from isingreg.sources.network import Client, Unreachable
from isingreg.store.atomic import write_text
from isingreg.studies.cleaning import CleaningRule
from isingreg.studies.congress import announce_left_out, congress_study
from isingreg.studies.senate import senate_study
from isingreg.studies.senators import OCCUPATIONS, senator_key

COMMIT = "a" * 40
PLAIN = ["state", "party", "age", "south"]
PINNED = ["state", "party", "class", "age", "gender", "committees", "south"]


def voteview(congress, **keys):
    return {"source": "voteview", "congress": congress, **keys}


@pytest.fixture(scope="module")
def real(source_file, sources):
    built = {}

    def build(entry):
        if (key := json.dumps(entry)) not in built:
            files = {}
            if entry["source"] == "senate.gov":
                source_file(vote_list_url(entry["congress"], entry["session"]))
            for need in needs(source_settings(CONFIG, entry), sources):
                files[need.role] = source_file(need.url)
            built[key] = congress_study(entry, files)
        return built[key]

    return build


SESSION = {"source": "senate.gov", "congress": 115, "session": 2}


@pytest.mark.parametrize(
    ("entry", "shape", "yeas", "blanks", "attributes"),
    [
        (voteview(99), (422, 99), 21125, 1694, PLAIN),
        (voteview(111), (480, 98), 23444, 1342, PLAIN),
        (SESSION, (130, 99), 6877, 284, PINNED),
        (voteview(116), (392, 98), 20487, 1677, PINNED),
        (voteview(117, votes=[1, 199]), (138, 100), 7251, 199, PINNED),
        (voteview(118), (519, 100), 26573, 2451, PINNED),
        (voteview(119), (554, 100), 28586, 1491, PINNED),
        (voteview(119, chamber="house"), (195, 432), 42558, 2229, PINNED[:2] + PINNED[3:]),
    ],
)
def test_a_congress_has_the_counts_of_an_independent_parse(
    real, entry, shape, yeas, blanks, attributes
):
    study = real(entry)
    counts = study.cleaning.set_index("step")["count"]
    assert study.responses.shape == shape
    assert list(counts[["Yea before filling", "Blank before filling"]]) == [yeas, blanks]
    assert list(study.attributes) == attributes
    assert set(attributes) <= set(study.labels)
    assert study.on_request == ["south"]
    assert {"Democratic", "Republican"} <= set(study.attributes["party"])


def test_the_members_who_missed_most_votes_are_named(real):
    dropped = real(SESSION).cleaning.set_index("step")["detail"]["Members dropped"]
    assert sorted(name.split()[-1] for name in dropped.split("; ")) == ["Cochran", "Kyl", "McCain"]


def test_no_vote_is_invented_for_a_senator_who_was_not_in_office(real):
    study = real(voteview(118))
    assert study.responses["Laphonza Butler (D-CA)"].isna().sum() == 208
    assert study.attributes.loc["Joe Manchin (D-WV)", "party"] == "Democratic"
    # This file lists everyone at every vote. Baldwin's last was 226, and Benton's first 227.
    responses = real(voteview(81, cleaning={"min_participation": 0.1})).responses
    assert responses.loc[227:, "Raymond Baldwin (R-CT)"].isna().all()
    assert responses.loc[:226, "William Benton (D-CT)"].isna().all()
    assert responses["Robert Taft (R-OH)"].notna().all()


def test_a_lone_independents_absences_stay_missing(real):
    study = real(voteview(108))
    name = "James Jeffords (I-VT)"
    assert study.responses[name].isna().sum() == study.with_blanks[name].isna().sum() > 0


def test_a_senator_who_came_after_the_pinned_commit_is_kept(real):
    with pytest.warns(IsingWarning, match="lacks 'Mark Kelly'"):
        kelly = real(voteview(116, votes=[680, 720])).attributes.loc["Mark Kelly (D-AZ)"]
    assert list(kelly[["state", "party", "age"]]) == ["AZ", "Democratic", 56]
    assert kelly[["class", "gender", "committees"]].isna().all()


def test_voteview_and_the_authors_record_the_same_votes(real, pinned_files):
    def by_senator(study):
        surnames = study.attributes.index.str.replace(r" \(.*", "", regex=True)
        keys = list(map(senator_key, study.attributes["state"], surnames))
        return study.with_blanks.set_axis(keys, axis=1).sort_index(axis=1)

    ours = by_senator(real(voteview(117, votes=[1, 199])))
    theirs = by_senator(senate_study(pinned_files("senate"), CleaningRule()))
    assert list(ours.columns) == list(theirs.columns)
    assert list(ours.index) == list(theirs.index)
    assert_array_equal(ours, theirs)


def test_nominations_are_the_votes_on_a_pn(real, voteview_files, sources):
    marks = real(voteview(118)).moderators["nomination"]
    bills = pd.read_csv(voteview_files(118, kinds=["rollcalls"])["rollcalls"], index_col=2)
    assert_array_equal(marks == "yes", bills["bill_number"][marks.index].str[:2] == "PN")

    marks = real(SESSION).moderators["nomination"]
    folder = sources.cache / "www.senate.gov/legislative/LIS/roll_call_votes/vote1152"
    texts = [(folder / f"vote_115_2_{number:05}.xml").read_text() for number in marks.index]
    assert list(marks) == ["yes" if "<document_type>PN<" in text else "no" for text in texts]


# The people from here on are placeholders.
PAGE = """<table><tr><th>State</th><th>Senator</th><th>Occupation</th></tr>
<tr><td>New Mexico</td><td>Member One</td><td>Lawyer<br>U.S. Navy officer</td></tr>
<tr><td>New Mexico</td><td>Member Two</td><td>College professor</td></tr></table>"""
REVISION = '{"query": {"pages": [{"revisions": [{"revid": 7}]}]}}'


def person(name, start="2019-01-03"):
    return {
        "id": {"bioguide": name},
        "name": {"first": "Member", "last": name},
        "bio": {"birthday": "1950-01-03", "gender": "F"},
        "terms": [{"type": "sen", "start": start, "class": 2}],
    }


HISTORICAL = yaml.safe_dump([person("Three", "2015-01-03")])


@pytest.fixture
def made_up(tmp_path):
    members = "chamber,icpsr,state_abbrev,district_code,party_code,bioname,bioguide_id,born\n"
    for number, (name, state) in enumerate({"One": "NM", "Two": "NM", "Three": "TX"}.items()):
        members += f'Senate,{number},{state},0,100,"{name.upper()}, Member",{name},1960\n'
    texts = {
        legislators_url(COMMIT, "legislators-current"): yaml.safe_dump(
            [person("One"), person("Two")]
        ),
        legislators_url(COMMIT, "legislators-historical"): HISTORICAL,
        legislators_url(COMMIT, "committee-membership-current"): "SSAF: [{bioguide: One}]",
        wikipedia.revision_url("2020-06-01"): REVISION,
        wikipedia.page_url(7): json.dumps({"parse": {"text": PAGE}}),
    }
    for congress in (115, 116):
        votes = "rollnumber,icpsr,cast_code\n1,0,1\n1,1,1\n1,2,6\n"
        texts[voteview_url(congress, "senate", "votes")] = votes
        texts[voteview_url(congress, "senate", "members")] = members
    for url, text in texts.items():
        write_text(tmp_path / local_name(url), text)

    def attributes(entry, pin=None, client=None):
        config = {"downloads": {}, "legislators": {str(entry["congress"]): pin}}
        found = fetched(source_settings(config, entry), Downloader(tmp_path, [], client))
        files = {need.role: path for need, path in found}
        announce_left_out(entry, files)
        return congress_study(entry, files).attributes

    return attributes


def test_two_files_are_enough_and_nothing_else_is_asked_for(made_up, tmp_path, monkeypatch):
    monkeypatch.setattr(Client, "get", lambda *_: pytest.fail("a request was made"))
    with pytest.warns(IsingWarning, match="'class', 'gender', 'committees' were left out"):
        attributes = made_up(voteview(116), client=Client(tmp_path, "lab@example.org"))
    assert list(attributes.loc["Member Three (D-TX)"]) == ["TX", "Democratic", 60, 1]
    with pytest.raises(InputError, match=r"downloads\.contact"):
        made_up(voteview(116, wikipedia_revision=8), client=Client(tmp_path))


def test_the_historical_file_is_used_only_where_it_is_declared(made_up):
    three = "Member Three (D-TX)"
    assert made_up(voteview(116), COMMIT).loc[three, "age"] == 60
    pin = {"commit": COMMIT, "historical": hashlib.sha256(HISTORICAL.encode()).hexdigest()}
    assert list(made_up(voteview(116), pin).loc[three, ["class", "age", "gender"]]) == [2, 70, "F"]
    with pytest.raises(InputError, match="checksum"):
        made_up(voteview(116), pin | {"historical": "0" * 64})


def test_a_later_congresss_committees_are_not_used(made_up):
    assert made_up(voteview(116), COMMIT).loc["Member One (D-NM)", "committees"] == "SSAF"
    with pytest.warns(IsingWarning, match="not from Congress 115"):
        assert "committees" not in made_up(voteview(115), COMMIT)


@pytest.mark.parametrize("revision", [7, "2020-06-01"])
def test_occupations_come_from_the_declared_revision(made_up, revision):
    tags = made_up(voteview(116, wikipedia_revision=revision))[list(OCCUPATIONS)]
    assert list(tags.columns[tags.loc["Member One (D-NM)"] == 1]) == ["lawyer", "army"]
    assert list(tags.columns[tags.loc["Member Two (D-NM)"] == 1]) == ["professor"]
    assert tags.loc["Member Three (D-TX)"].isna().all()


@pytest.mark.parametrize(
    "keys",
    [
        {"wikipedia_revision": 8},
        {"fit": {"use": ["groups"]}},
        {"fit": {"moderators": ["nomination"]}},
    ],
)
def test_what_the_config_asks_for_is_never_left_out_for_want_of_a_network(made_up, keys):
    with pytest.raises(Unreachable):
        made_up(voteview(116, **keys))


def test_a_session_needs_the_votes_on_its_list(tmp_path):
    entries = "".join(
        f"<vote><vote_number>{n}</vote_number><result>{r}</result></vote>"
        for n, r in enumerate(["", "Vacated", "", ""], 1)
    )
    write_text(
        tmp_path / local_name(vote_list_url(120, 1)),
        f"<vote_summary><votes>{entries}</votes></vote_summary>",
    )
    entry = SESSION | {"congress": 120, "session": 1, "votes": [1, 3], "refresh": "2026-01-01"}
    wanted = needs(source_settings(CONFIG, entry), Downloader(tmp_path, [], None))
    assert [(need.role, bool(need.refresh)) for need in wanted] == [
        ("list", True),
        ("vote_00001", False),
        ("vote_00003", False),
    ]
