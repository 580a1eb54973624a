import json
import math
from datetime import date

import pandas as pd
import pytest
import yaml
from helpers import SHARED

from isingreg import InputError, IsingWarning
from isingreg.pipeline.needs import needs
from isingreg.sources import senate_gov, voteview, wikipedia
from isingreg.sources.addresses import legislators_url, vote_list_url
from isingreg.sources.download import Downloader, local_name
from isingreg.sources.network import Client
from isingreg.sources.roll_calls import RollCalls
from isingreg.store.atomic import write_text
from isingreg.studies.congress import congress_study

SAMPLES = SHARED / "samples" / "senate.gov"
needs_samples = pytest.mark.skipif(not SAMPLES.exists(), reason="no ../shared/samples/senate.gov")
COMMIT = "a" * 40

# The people on this page and in these files are placeholders.
PAGE = """
<table><tr><th>Party</th><th>Senators</th></tr><tr><td>A</td><td>2</td></tr></table>
<table class="wikitable">
<tr><th>State</th><th>Portrait</th><th>Senator</th><th colspan="2">Party</th>
<th>Born</th><th>Occupation(s)</th></tr>
<tr><td rowspan="2"><a>New Mexico</a></td><td><img></td>
<th><span class="sortkey">One, A</span>Senator Óne Jr.</th>
<td></td><td>A<sup class="reference">[2]</sup></td>
<td><span style="display:none">(1950-01-02)</span> January 2, 1950</td>
<td><a>Lawyer</a><sup class="reference">[3]</sup><br>U.S. Navy officer</td></tr>
<tr><td></td><th>Senator Two</th><td colspan="2">B</td><td>May 6, 1960</td>
<td rowspan="2"><ul><li>College professor</li><li>Lawyer's aide[a]</li></ul></td></tr>
<tr><td>Ohio</td><td></td><th>Senator Three</th><td></td><td>B</td><td>May 7, 1970</td></tr>
</table>"""


@needs_samples
@pytest.mark.parametrize(
    ("name", "day", "yeas", "nays", "members"),
    [
        ("110_1_00001", "2007-01-08", 88, 0, 100),
        ("110_2_00047", "2008-03-13", 50, 50, 100),
        ("111_1_00005", "2009-01-15", 42, 52, 99),
        ("111_2_00261", "2010-12-08", 96, 0, 100),
        ("115_1_00112", "2017-04-24", 87, 11, 100),
        ("119_1_00001", "2025-01-09", 84, 9, 99),
        ("119_1_00007", "2025-01-20", 64, 35, 99),
    ],
)
def test_an_odd_real_vote_gives_its_official_tally(name, day, yeas, nays, members):
    vote = senate_gov.read_vote(SAMPLES / f"vote_{name}.xml")
    values = [cast.value for cast in vote.casts]
    assert (vote.number, vote.date) == (int(name[-5:]), day)
    assert (values.count(1), values.count(0), len({cast.member for cast in vote.casts})) == (
        yeas,
        nays,
        members,
    )


@needs_samples
def test_the_newest_vote_list_is_read_whole():
    assert senate_gov.read_vote_list(SAMPLES / "vote_menu_119_1.xml") == list(range(1, 660))


def write_vote(path, number, result, cast):
    member = (
        "<member><member_full>One</member_full><party>D</party>"
        f"<lis_member_id>S1</lis_member_id>{cast}</member>"
    )
    head = (
        f"<vote_number>{number}</vote_number><vote_date>May 1, 2020, 01:00"
        f" PM</vote_date><vote_result>{result}</vote_result>"
    )
    path.write_text(f"<roll_call_vote>{head}<members>{member}</members></roll_call_vote>")
    return path


def test_a_vacated_vote_is_left_out_and_a_cast_may_have_attributes(tmp_path):
    paths = [
        write_vote(
            tmp_path / "1.xml", 1, "Agreed to", '<vote_cast crp="x" pair="y">Not Guilty</vote_cast>'
        ),
        write_vote(tmp_path / "2.xml", 2, "Vote Vacated", "<vote_cast>Yea</vote_cast>"),
    ]
    with pytest.warns(IsingWarning, match="vacated"):
        assert senate_gov.read_session(paths).casts.to_dict() == {"S1": {1: 0.0}}
    with pytest.raises(InputError, match=r"3\.xml.*'Maybe'"):
        senate_gov.read_vote(write_vote(tmp_path / "3.xml", 3, "", "<vote_cast>Maybe</vote_cast>"))


def test_a_session_needs_the_votes_on_its_list(tmp_path):
    entries = "".join(
        f"<vote><vote_number>{n}</vote_number><result>{r}</result></vote>"
        for n, r in enumerate(["", "Vacated", "", ""], 1)
    )
    write_text(
        tmp_path / local_name(vote_list_url(119, 1)),
        f"<vote_summary><votes>{entries}</votes></vote_summary>",
    )
    entry = {
        "source": "senate.gov",
        "congress": 119,
        "session": 1,
        "votes": [1, 3],
        "refresh": "2026-01-01",
    }
    wanted = list(needs(entry, {"120": COMMIT}, Downloader(tmp_path, [], None)))
    assert [(need.role, bool(need.refresh)) for need in wanted] == [
        ("list", True),
        ("vote_00001", False),
        ("vote_00003", False),
        ("legislators", False),
    ]


def test_voteview_codes_the_president_and_a_change_of_party(tmp_path):
    (tmp_path / "members").write_text(
        "chamber,icpsr,party_code,bioname,bioguide_id\nPresident,9,100,P,\nHouse,1,100,One,A1\nHouse,91,200,One,A1\nHouse,2,200,Two,A2\n"
    )
    casts = "1,9,1\n1,1.0,3\n1,91,0\n1,2,4\n2,91,6\n2,2,7\n"
    (tmp_path / "votes").write_text(f"rollnumber,icpsr,cast_code\n{casts}")
    table, members, dates = voteview.read_congress(tmp_path / "votes", tmp_path / "members", None)
    assert table.fillna(-1).to_dict("list") == {"A1": [1, 0], "A2": [0, -1]}
    assert list(members["party"]) == [200, 200]
    assert dates is None


def test_wikipedias_table_is_found_by_its_headers_and_its_spans_are_expanded():
    shared = ["College professor", "Lawyer's aide"]
    assert wikipedia.parse_senators(PAGE) == [
        ("New Mexico", "Senator Óne Jr.", ["Lawyer", "U.S. Navy officer"]),
        ("New Mexico", "Senator Two", shared),
        ("Ohio", "Senator Three", shared),
    ]
    with pytest.raises(InputError, match="no table"):
        wikipedia.parse_senators(PAGE.replace("Occupation", "Residence"))


def test_wikipedia_is_not_asked_without_a_contact_address(tmp_path, monkeypatch):
    monkeypatch.setattr(Client, "get", lambda *_: pytest.fail("a request was made"))
    with pytest.raises(InputError, match=r"downloads\.contact"):
        wikipedia.list_senators(Downloader(tmp_path, [], Client(tmp_path)), 1)


def person(name, state, chamber):
    terms = [
        {"type": chamber, "start": "2015-01-03", "state": state, "party": "Democrat"},
        {"type": chamber, "start": "2021-01-03", "state": state, "party": "Republican"},
    ]
    terms = [term | {"class": 2} for term in terms] if chamber == "sen" else terms
    return {
        "id": {"bioguide": name},
        "name": {"first": "Member", "last": name},
        "bio": {"birthday": "1950-06-02", "gender": "F"},
        "terms": terms,
    }


def small_congress(folder, chamber, files):
    kind = {"senate": "sen", "house": "rep"}[chamber]
    current = {
        legislators_url(COMMIT, "legislators-current"): [
            person("One", "NM", kind),
            person("Two", "NM", kind),
        ]
    }
    historical = {legislators_url(COMMIT, "legislators-historical"): [person("Four", "OH", kind)]}
    for url, content in (current | historical).items():
        write_text(folder / local_name(url), yaml.safe_dump(content))
    for url, content in files.items():
        write_text(folder / local_name(url), json.dumps(content))
    casts = pd.DataFrame({"One": [1, 0], "Two": [1, 1], "Four": [0, 0]}, [1, 2], dtype=float)
    members = pd.DataFrame({"name": casts.columns, "party": "D"}, casts.columns)
    roll_calls = RollCalls(casts, members, pd.Series(["2020-05-01", "2020-06-01"], [1, 2]))
    return congress_study(
        roll_calls,
        {"congress": 116, "chamber": chamber},
        {"117": COMMIT},
        Downloader(folder, [], None),
    )


def test_attributes_come_from_the_current_and_historical_files_and_wikipedia(tmp_path):
    pages = {
        wikipedia.revision_url(date(2020, 6, 1)): {
            "query": {"pages": [{"revisions": [{"revid": 7}]}]}
        },
        wikipedia.page_url(7): {"parse": {"text": PAGE}},
    }
    attributes = small_congress(tmp_path, "senate", pages).attributes
    first = attributes.loc["Member One (D-NM)"]
    assert list(first[["party", "class", "age", "lawyer", "army", "professor"]]) == [
        "Democrat",
        2,
        69,
        1,
        1,
        0,
    ]
    assert list(attributes.loc["Member Two (D-NM)", ["lawyer", "professor"]]) == [0, 1]
    assert math.isnan(attributes.loc["Member Four (D-OH)", "lawyer"])


@pytest.mark.parametrize(
    ("chamber", "message"), [("senate", "Wikipedia could not be read"), ("house", "senators only")]
)
def test_an_attribute_without_a_source_is_left_out_with_a_notice(tmp_path, chamber, message):
    with pytest.warns(IsingWarning, match=message):
        attributes = small_congress(tmp_path, chamber, {}).attributes
    assert list(attributes) == [
        "state",
        "party",
        *["class"] * (chamber == "senate"),
        "age",
        "gender",
    ]
