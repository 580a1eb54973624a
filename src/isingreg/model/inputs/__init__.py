"""Checks that turn what users pass into what the model fits."""
