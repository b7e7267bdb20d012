"""Pieces of views: captions, layers, tables, and the work behind them."""
