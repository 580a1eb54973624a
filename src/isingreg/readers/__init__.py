"""Files as people save them: bytes, a grid of cells, a table, and then the table's role."""
