"""Tables, figures and HTML, all read from results."""
