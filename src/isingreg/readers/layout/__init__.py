"""Every guess about where things stand in a table. Each ends in a `Layout`."""
