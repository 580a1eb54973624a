"""Tables as people save them, and result files."""
