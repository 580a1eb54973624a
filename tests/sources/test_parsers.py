import pytest
from helpers import SHARED

from isingreg import InputError, IsingWarning
from isingreg.sources import senate_gov, voteview, wikipedia
from isingreg.sources.addresses import voteview_url

SAMPLES = SHARED / "samples" / "senate.gov"
needs_samples = pytest.mark.skipif(not SAMPLES.exists(), reason="no ../shared/samples/senate.gov")

# The people on this page and in these votes are placeholders.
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


def write_vote(path, number, result, cast, member_id="<lis_member_id>S1</lis_member_id>"):
    member = (
        "<member><first_name>Member</first_name><last_name>One</last_name><state>NM</state>"
        f"<party>D</party>{member_id}{cast}</member>"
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


def test_a_vote_without_lis_ids_keeps_its_senators(tmp_path):
    yea = "<vote_cast>Yea</vote_cast>"
    paths = [
        write_vote(tmp_path / "1.xml", 1, "", yea, member_id=""),
        write_vote(tmp_path / "2.xml", 2, "", yea, member_id="<lis_member_id/>"),
        write_vote(tmp_path / "3.xml", 3, "", yea),
    ]
    assert senate_gov.read_session(paths).casts.to_dict() == {"S1": {1: 1, 2: 1, 3: 1}}
    assert senate_gov.read_session(paths[:2]).casts.shape == (2, 1)


def test_voteview_pads_the_congress_to_three_digits():
    assert voteview_url(9, "house", "votes").endswith("/votes/H009_votes.csv")
    assert voteview_url(116, "senate", "members").endswith("/members/S116_members.csv")


def test_voteview_codes_the_president_a_change_of_party_and_a_successor(tmp_path):
    (tmp_path / "members").write_text(
        "chamber,icpsr,state_abbrev,district_code,party_code,bioname,bioguide_id,born\n"
        "President,9,USA,0,100,P,,\n"
        'House,1,NM,1,100,"McONE, Member Number (Mem)",A1,1950.0\n'
        'House,91,NM,1,200,"McONE, Member Number (Mem)",A1,1950.0\n'
        'House,2,NM,2,200,"LA TWO-DÓS, Member, Jr.",A2,\n'
        'House,3,NM,2,7777,"THREE, Member",,1960\n',
        encoding="utf-8",
    )
    casts = "1,9,1\n1,1.0,3\n1,91,0\n1,2,4\n1,3,7\n2,1,9\n2,91,6\n2,3,7\n"
    (tmp_path / "votes").write_text(f"rollnumber,icpsr,cast_code\n{casts}")
    read = voteview.read_congress(tmp_path / "votes", tmp_path / "members")
    assert read.casts.fillna(-1).T.to_numpy().tolist() == [[1, 0], [0, -1], [-1, -1]]
    assert read.parties.fillna("").T.to_numpy().tolist() == [
        ["Democratic", "Republican"],
        ["Republican", ""],
        ["", "Party 7777"],
    ]
    assert list(read.members["name"]) == ["Mem McOne", "Member La Two-Dós", "Member Three"]


@pytest.mark.parametrize(
    ("name", "occupation"), [("Senator", "Occupation(s)"), ("Name", "Private Sector<br>Experience")]
)
def test_wikipedias_table_is_found_by_its_headers_and_its_spans_are_expanded(name, occupation):
    page = PAGE.replace("<th>Senator</th>", f"<th>{name}</th>").replace("Occupation(s)", occupation)
    shared = ["College professor", "Lawyer's aide"]
    assert wikipedia.parse_senators(page) == [
        ("New Mexico", "Senator Óne Jr.", ["Lawyer", "U.S. Navy officer"]),
        ("New Mexico", "Senator Two", shared),
        ("Ohio", "Senator Three", shared),
    ]
    with pytest.raises(InputError, match="no table"):
        wikipedia.parse_senators(page.replace(occupation, "Residence"))
