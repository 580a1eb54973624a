"""From a table and its layout to values. Nothing here chooses a column, or matches a name."""
