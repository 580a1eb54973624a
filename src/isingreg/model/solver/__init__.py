"""Compiled proximal Newton solver, with the main effects eliminated."""
