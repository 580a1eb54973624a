"""What the tools of a field put into their tables, as their headers show."""

from isingreg.messages import listed
from isingreg.model.inputs.lineages import holds_lineages
from isingreg.readers.layout.labels import SAMPLE
from isingreg.readers.table import Table

BOOKKEEPING = "the format's bookkeeping"
MOTHUR_SHARED = ["label", "Group", "numOtus"]
METAPHLAN = {"NCBI_tax_id", "clade_taxid", "additional_species"}
BESIDE_LINEAGES = {"Confidence", "confidence", "Consensus", "consensus"}
FEATURE_HEADERS = {"#OTU ID", "#OTU_ID", "#OTUID", "Feature ID", "clade_name", "#clade_name"}
GBIF_ROWS = ["decimalLatitude", "decimalLongitude", "eventDate"]


def without_bookkeeping(table: Table, asked: set[int]) -> Table:
    """The columns with the numbers `asked` stay."""
    names = set(table.names)
    own = names & METAPHLAN
    if table.names[:3] == MOTHUR_SHARED:
        own |= {"label", "numOtus"}
    beside = names & BESIDE_LINEAGES | ({"Size"} if {"OTU", "Size"} <= names else set())
    if beside and any(holds_lineages(table.distinct(x)[:SAMPLE]) for x in range(len(table.names))):
        own |= beside
    places = [
        x for x, name in enumerate(table.names) if name in own and table.places[x] not in asked
    ]
    if places:
        table.record.notice(f"left out {listed(table.only(places).names)}, as {BOOKKEEPING}.")
    return table.leaving(places, BOOKKEEPING)


def lists_features(table: Table) -> bool:
    """Whether the first column names taxa."""
    return table.names[0] in FEATURE_HEADERS or holds_lineages(table.distinct(0)[:SAMPLE])


def gbif_rows(table: Table) -> list[str]:
    """GBIF's simple download names no events, so a place and a date stand for one."""
    names = set(table.names)
    return GBIF_ROWS if {"gbifID", *GBIF_ROWS} <= names and "eventID" not in names else []
