"""The solver's inner loops, which Numba compiles. `compiled.py` calls them."""
