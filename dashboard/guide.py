"""The explanations in guide.toml."""

import tomllib
from pathlib import Path

_GUIDE = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))

KINDS: dict[str, str] = _GUIDE["kinds"]
PLOTS: dict[str, str] = _GUIDE["plots"]
