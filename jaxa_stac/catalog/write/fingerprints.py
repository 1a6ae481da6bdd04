"""What is stored with each Item so that later builds can compare its products with newcomers, without their files."""

import base64
import hashlib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import orjson

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.write.files import from_json

VERSION = 1
"""Of what the families put in a fingerprint. A record of another version counts as absent."""


def fingerprint_record(parts: Mapping[str, bytes], checksums: Mapping[str, str]) -> dict[str, Any]:
    """`checksums` are those of the product's delivered files, by asset key."""
    encoded = {name: base64.b64encode(parts[name]).decode() for name in sorted(parts)}
    return {"assets": sorted(checksums), "digest": _digest(encoded, checksums), "parts": encoded}


def stored_record(folder: Path, checksums: Mapping[str, str]) -> dict[str, Any] | None:
    """None if the Item has none for these very files, or it is damaged."""
    with suppress(KeyError, TypeError):
        records = (from_json(folder / layout.FINGERPRINTS) or {})["products"]
        return next((each for each in records if each["digest"] == _digest(each["parts"], checksums)), None)
    return None


def parts_of(record: Mapping[str, Any]) -> dict[str, bytes]:
    return {name: base64.b64decode(each) for name, each in record["parts"].items()}


def _digest(encoded: Mapping[str, str], checksums: Mapping[str, str]) -> str:
    return hashlib.sha256(orjson.dumps([VERSION, checksums, encoded], option=orjson.OPT_SORT_KEYS)).hexdigest()[:32]
