"""Replies and pieces of long work, kept by Flask-Caching under a key that names the code and the scenario."""

import hashlib
import logging
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from importlib.metadata import version
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

from cachetools import LRUCache
from flask import Flask
from flask_caching import Cache
from flask_caching.backends.base import BaseCache

import models
from dashboard.serving.settings import Settings

log = logging.getLogger(__name__)

_PATIENCE, _REST, _LIFETIME = 0.2, 5, 24 * 3600  # seconds


def code_version() -> str:
    """A digest of all that a reply depends on, so that no release reads another's entries."""
    digest = hashlib.sha256(f"{version('numpy')} {version('scipy')}".encode())
    for package in (Path(models.__file__).parent, Path(__file__).parents[1]):
        for path in sorted(package.rglob("*")):
            if path.suffix in (".py", ".toml", ".csv"):
                digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


class MemoryCache(BaseCache):
    """Bounded in bytes. The stock SimpleCache counts entries, and ours differ a hundredfold."""

    def __init__(self, size: int) -> None:
        super().__init__()
        self._entries: LRUCache[str, bytes] = LRUCache(
            size, getsizeof=lambda value: len(value) + 300
        )
        self._lock = threading.Lock()

    @classmethod
    def factory(cls, app: Flask, config: dict[str, Any], args: Any, kwargs: Any) -> "MemoryCache":
        return cls(config["CACHE_BYTES"])

    def get(self, key: str) -> bytes | None:
        with self._lock:
            return self._entries.get(key)

    def set(self, key: str, value: bytes, timeout: Any = None) -> bool:
        if len(value) > self._entries.maxsize / 4:
            return False
        with self._lock:
            # A copy, since orjson's bytes hold on to three times their length.
            self._entries[key] = bytes(memoryview(value))
        return True


class SharedCache:
    """Redis, which may fail or hang. After a failure it is left alone for a while."""

    def __init__(self, server: Flask, url: str) -> None:
        try:
            import redis
        except ImportError:
            raise SystemExit(
                "PREDPREY_REDIS_URL needs the redis package: pip install redis"
            ) from None
        no_retries = redis.retry.Retry(redis.backoff.NoBackoff(), 0)
        client = redis.Redis.from_url(
            url, socket_timeout=_PATIENCE, socket_connect_timeout=_PATIENCE, retry=no_retries
        )
        config = {
            "CACHE_TYPE": "RedisCache",
            "CACHE_REDIS_HOST": client,
            "CACHE_KEY_PREFIX": "predprey:",
            "CACHE_DEFAULT_TIMEOUT": _LIFETIME,
        }
        self._cache, self._errors = (
            Cache(server, config=config, with_jinja2_ext=False).cache,
            redis.RedisError,
        )
        self._resting_until = 0.0

    def call(self, method: str, *arguments: object) -> Any:
        if time.monotonic() < self._resting_until:
            return None
        try:
            return getattr(self._cache, method)(*arguments)
        except self._errors as error:
            log.warning("Redis failed (%s); going on without it for %d s", error, _REST)
            self._resting_until = time.monotonic() + _REST
            return None


class Store:
    """Each worker's own memory, in front of Redis if there is one."""

    def __init__(self, server: Flask, settings: Settings) -> None:
        config = {
            "CACHE_TYPE": f"{__name__}.MemoryCache",
            "CACHE_BYTES": settings.cache_megabytes * 2**20,
        }
        self._memory = Cache(server, config=config, with_jinja2_ext=False).cache
        self._shared = SharedCache(server, settings.redis_url) if settings.redis_url else None
        self._version = code_version()
        self._turns: WeakValueDictionary[str, Any] = WeakValueDictionary()
        self._turns_lock = threading.Lock()

    def _key(self, name: str) -> str:
        return f"{self._version}:{hashlib.sha256(name.encode(errors='replace')).hexdigest()}"

    def get(self, name: str) -> bytes | None:
        key = self._key(name)
        value: bytes | None = self._memory.get(key)
        if (
            value is None
            and self._shared
            and isinstance(found := self._shared.call("get", key), bytes)
        ):
            self._memory.set(key, value := found)
        return value

    def set(self, name: str, value: bytes) -> None:
        self._memory.set(self._key(name), value)
        if self._shared:
            self._shared.call("set", self._key(name), value)

    def turn(self, name: str) -> AbstractContextManager[object]:
        """Hold this while computing `name`, so that threads which want it together compute it once."""
        with self._turns_lock:
            return self._turns.setdefault(self._key(name), threading.Lock())

    def fetch(self, name: str, compute: Callable[[], bytes]) -> bytes:
        with self.turn(name):
            if (value := self.get(name)) is None:
                self.set(name, value := compute())
            return value
