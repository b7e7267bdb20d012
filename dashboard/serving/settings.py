"""What an operator can set, through environment variables. See docs/deployment.md."""

import os
import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    cache_megabytes: int = 64
    redis_url: str = ""
    prefix: str = "/"  # begins and ends with a slash
    lessons: str = ""  # a folder

    @staticmethod
    def from_environment() -> "Settings":
        megabytes = _setting("CACHE_MB", r"[2-9]|[1-9]\d{1,5}", "a whole number from 2 up")
        prefix = _setting("PREFIX", r"[\w/.~-]+", "a path such as /lab/").strip("/")
        return Settings(
            cache_megabytes=int(megabytes or Settings.cache_megabytes),
            redis_url=_setting(
                "REDIS_URL", r"(rediss?|unix)://.+", "an address such as redis://host:6379/0"
            ),
            prefix=f"/{prefix}/" if prefix else "/",
            lessons=_setting("LESSONS", ".+", "a folder"),
        )


def _setting(name: str, pattern: str, what: str) -> str:
    text = os.environ.get(f"PREDPREY_{name}", "").strip()
    if text and not re.fullmatch(pattern, text, re.A):
        raise SystemExit(f"PREDPREY_{name} must be {what}.")
    return text
