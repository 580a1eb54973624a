"""People's files: `formats` gives their cells, `layout` where things stand, and `roles` values."""
