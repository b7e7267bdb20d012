"""Least squares for the parameters and starts of a model, with no guess from the user."""
