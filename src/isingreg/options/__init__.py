"""Each option, declared once. The flags, the config's keys and their checks come from here."""
