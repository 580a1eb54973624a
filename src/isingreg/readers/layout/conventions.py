"""What the tools of a field put into their tables, as their headers show."""

from isingreg.messages import listed
from isingreg.model.inputs.lineages import holds_lineages
from isingreg.readers.layout.labels import SAMPLE
from isingreg.readers.table import FileTable

BOOKKEEPING = "the format's bookkeeping"
MOTHUR_SHARED = ["label", "group", "numotus"]
METAPHLAN = {"ncbi_tax_id", "clade_taxid", "additional_species"}
BESIDE_LINEAGES = {"confidence", "consensus"}
FEATURE_HEADERS = {"#otu id", "#otu_id", "#otuid", "feature id", "clade_name", "#clade_name"}
GBIF_ROWS = ["decimalLatitude", "decimalLongitude", "eventDate"]


def without_bookkeeping(table: FileTable, asked: set[int]) -> FileTable:
    """The columns with the numbers `asked` stay."""
    headers = [name.casefold() for name in table.names]
    names = set(headers)
    own = names & METAPHLAN | ({"label", "numotus"} if headers[:3] == MOTHUR_SHARED else set())
    beside = names & BESIDE_LINEAGES | ({"size"} if {"otu", "size"} <= names else set())
    if beside and any(holds_lineages(table.distinct(x)[:SAMPLE]) for x in range(len(headers))):
        own |= beside
    places = [x for x, name in enumerate(headers) if name in own and table.places[x] not in asked]
    if places:
        table.record.notice(f"left out {listed(table.only(places).names)}, as {BOOKKEEPING}.")
    return table.leaving(places, BOOKKEEPING)


def lists_features(table: FileTable) -> bool:
    """Whether the first column names taxa."""
    return table.names[0].casefold() in FEATURE_HEADERS or holds_lineages(
        table.distinct(0)[:SAMPLE]
    )


def gbif_rows(table: FileTable) -> list[str]:
    """GBIF's simple download names no events, so a place and a date stand for one."""
    names = set(table.names)
    return GBIF_ROWS if {"gbifID", *GBIF_ROWS} <= names and "eventID" not in names else []
