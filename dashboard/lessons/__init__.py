"""Lessons: files of short steps, the results that they quote, and the panel that shows them."""
