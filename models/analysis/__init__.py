"""One module a question. None of them knows any model by name."""
