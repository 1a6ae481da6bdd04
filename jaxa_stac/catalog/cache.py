"""Where `build` and `search` keep what they can make again."""

import os
from pathlib import Path


def cache_folder() -> Path:
    """It is made for this user alone, since it holds paths and the Items of catalogs that may be private."""
    given = os.environ.get("XDG_CACHE_HOME", "")
    folder = (Path(given) if Path(given).is_absolute() else Path.home() / ".cache") / "jaxa-stac"
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder
