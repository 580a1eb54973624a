"""Draws from the model, and its predictions."""
