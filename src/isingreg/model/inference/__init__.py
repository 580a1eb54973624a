"""How sure a fit is, and how well it fits."""
