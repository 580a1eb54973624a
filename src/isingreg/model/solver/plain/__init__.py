"""The solver in plain NumPy: for data too small to wait for a compiler, or too large to store x.

It works on a batch of weightings at once, so each array starts with an axis of length B.
"""
