"""Where the roll calls and the legislators are. The Snakefile reads this, so it imports little."""

SENATE = "https://www.senate.gov/legislative/LIS"
VOTEVIEW = "https://voteview.com/static/data/out"
LEGISLATORS = "https://raw.githubusercontent.com/unitedstates/congress-legislators"


def vote_list_url(congress: int, session: int) -> str:
    return f"{SENATE}/roll_call_lists/vote_menu_{congress}_{session}.xml"


def vote_url(congress: int, session: int, number: int) -> str:
    folder = f"{SENATE}/roll_call_votes/vote{congress}{session}"
    return f"{folder}/vote_{congress}_{session}_{number:05}.xml"


def voteview_url(congress: int, chamber: str, kind: str) -> str:
    return f"{VOTEVIEW}/{kind}/{chamber[0].upper()}{congress:03}_{kind}.csv"


def legislators_url(commit: str, file: str) -> str:
    return f"{LEGISLATORS}/{commit}/{file}.yaml"
