"""From a source to its cells or its tree, whatever the format."""

from isingreg.readers.formats.delimited import delimited_rows
from isingreg.readers.formats.grid import Cells, grid_of
from isingreg.readers.formats.source import Source
from isingreg.readers.formats.workbook import workbook_grid


def read_cells(source: Source, one_column: bool) -> Cells:
    """`one_column` says that the table may be a single column, whose values may hold spaces."""
    if source.is_workbook:
        return Cells(workbook_grid(source, one_column))
    rows, (delimiter, quoted) = delimited_rows(source, one_column)
    return Cells(grid_of(rows), delimiter, quoted)


def read_text(source: Source) -> str:
    return "".join(source.text())
