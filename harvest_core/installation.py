"""Where this copy of the package keeps its files, and which source it was built from."""

import hashlib
import os
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

VERSION = "0.1.0"
PACKAGE = Path(__file__).resolve().parent


def user_folder() -> Path:
    return user_cache_path("harvest-lab", appauthor=False)


def cache_folder() -> Path:
    """HARVEST_CACHE_DIR, else `cache/` in a checkout, else the user's cache folder."""
    if chosen := os.environ.get("HARVEST_CACHE_DIR"):
        return Path(chosen).expanduser()
    root = PACKAGE.parent
    in_checkout = (root / "run.py").is_file() and (root / "components").is_dir()
    return root / "cache" if in_checkout else user_folder()


@cache
def source_digest(containing: bytes = b"") -> str:
    """A fingerprint of the package's modules, or of those that hold the given text."""
    digest = hashlib.sha256()
    for path in sorted(PACKAGE.rglob("*.py")):
        if containing in (source := path.read_bytes()):
            digest.update(source)
    return digest.hexdigest()[:16]
