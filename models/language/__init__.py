"""Equations as text and as expression trees, and all that is derived from a tree."""
