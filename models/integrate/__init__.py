"""Solving the equations: methods as data, generated kernels, and the drivers that run them."""
