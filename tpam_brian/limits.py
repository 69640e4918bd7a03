"""Refusing work that cannot fit in memory, before any of it is allocated."""

from pathlib import Path

import psutil

from .errors import InputError

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_ALWAYS_FITS = 100e6  # bytes; asking the system takes longer than such work


def available_memory() -> int:
    """Bytes that this process can still expect to get, in a container or under `ulimit -v` too."""
    limits = [psutil.virtual_memory().available]
    for path in map(Path, _CONTAINER_LIMITS):
        if path.exists() and (text := path.read_text().strip()).isdigit():
            limits.append(int(text))
    if hasattr(psutil, "RLIMIT_AS") and (address_space := psutil.Process().rlimit(psutil.RLIMIT_AS)[0]) > 0:
        limits.append(address_space)
    return int(min(limits))


def require_memory(needed: float, what: str, remedy: str, key: str = "") -> None:
    if needed > _ALWAYS_FITS and needed > (available := available_memory()):
        raise InputError(
            f"{what} would need about {needed / 1e9:,.1f} GB of memory, "
            f"and {available / 1e9:,.1f} GB is available. {remedy}",
            key,
        )
