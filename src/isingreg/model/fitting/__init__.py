"""From checked data and settings to a fit."""
