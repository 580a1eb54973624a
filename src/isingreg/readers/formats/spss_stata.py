"""SPSS's sav and Stata's dta, through pyreadstat."""

import io
from typing import Any

import numpy as np

from isingreg.messages import InputError, listed
from isingreg.readers.formats.columns import Column, grid_of_columns, require_room
from isingreg.readers.formats.grid import Cells
from isingreg.readers.formats.labeled import labeled_column, record_labeling
from isingreg.readers.formats.libraries import optional, parsing
from isingreg.readers.formats.source import Source

BYTES_PER_VALUE = 40  # each is a Python object at first


def spss_or_stata_cells(source: Source) -> Cells:
    source.refuse_part()
    library = optional("pyreadstat", f"{source.format} files")
    read = library.read_sav if source.format == "SPSS" else library.read_dta
    content = source.content()
    if content.startswith(b"<stata_dta>") and b"</stata_dta>" not in content:
        # Its value labels come last, and pyreadstat would do without them.
        raise InputError("The Stata file cannot be read to its end. Copy or save it again.")
    options = {"encoding": source.codec, "user_missing": True, "output_format": "dict"}
    with parsing(f"{source.format} file", "Save it again, or name its encoding."):
        _, about = read(io.BytesIO(content), metadataonly=True, **options)
        # Some programs state no count. Unless it is zipped, a cell takes at least a byte.
        rows = about.number_rows or len(content) // max(about.number_columns, 1)
        require_room(rows, about.number_columns, BYTES_PER_VALUE)
        values, about = read(io.BytesIO(content), row_limit=rows, **options)
        if "value-labels" in source.record.options.without:
            about.variable_value_labels = {}
        if "missing-codes" in source.record.options.without:  # Stata's .a to .z are no numbers
            about.missing_ranges = {}
        grid = grid_of_columns(_column(name, values.pop(name), about) for name in list(values))
    record_labeling(source, about.variable_value_labels, about.missing_ranges)
    if lettered := about.missing_user_values:
        source.record.decide("missing codes", listed(lettered), "the file declares them")
    labels = {name: text for name, text in about.column_names_to_labels.items() if text}
    return Cells(grid, labels=labels, has_header=True)


def _column(name: str, values: Any, about: Any) -> Column:
    if about.readstat_variable_types[name] == "float":  # widened, 0.1 would be above 0.1
        short = {x: float(str(np.float32(x))) for x in set(values) if isinstance(x, float)}
        values = [short.get(x, x) for x in values]
    missing = [(x["lo"], x["hi"]) for x in about.missing_ranges.get(name, ())]
    missing += [(x, x) for x in about.missing_user_values.get(name, ())]  # Stata's .a to .z
    labels = about.variable_value_labels.get(name, {})
    return labeled_column(name, np.array(values, dtype=object), labels, missing)
