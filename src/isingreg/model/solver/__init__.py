"""The penalized pseudo-likelihood, minimized: by compiled kernels, or in `plain/` by NumPy."""
