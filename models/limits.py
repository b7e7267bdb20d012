"""Sizes beyond which input is refused at once."""

SPECIES = 12
PARAMETERS = 100
TEXT_BYTES = 20_000
NESTING = 50
EXPANDED_SIZE = 5_000  # operations and operands in all equations, with helpers written out
OUTPUT_TIMES = 2_000_000
FILE_BYTES = 5_000_000
ROWS = 100_000
COLUMNS = 500
