"""What an operator can set, through environment variables."""

import os
from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    cache_megabytes: int = 64

    @staticmethod
    def from_environment() -> "Settings":
        return Settings(cache_megabytes=_whole("PREDPREY_CACHE_MB", Settings.cache_megabytes))


def _whole(name: str, default: int) -> int:
    text = os.environ.get(name, "").strip() or str(default)
    if not text.isdecimal():
        raise SystemExit(f"{name} must be a whole number, not {text!r}.")
    return int(text)
