"""Bytes to a grid of cells, a file for each format. Nothing here guesses what a cell means."""
