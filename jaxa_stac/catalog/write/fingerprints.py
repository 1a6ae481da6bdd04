"""What is stored with each Item so that later builds can compare its products with newcomers, without their files."""

import base64
import hashlib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import orjson

VERSION = 1
"""Of what the families put in a fingerprint. A record of another version counts as absent."""


def fingerprint_record(parts: Mapping[str, bytes], checksums: Mapping[str, str]) -> dict[str, Any]:
    """`checksums` are those of the product's delivered files, by asset key."""
    encoded = {name: base64.b64encode(parts[name]).decode() for name in sorted(parts)}
    return {"assets": sorted(checksums), "digest": _digest(encoded, checksums), "parts": encoded}


def record_among(stored: Mapping[str, Any] | None, checksums: Mapping[str, str]) -> dict[str, Any] | None:
    """From an Item's file of them. None if it has none for these very files, or that is damaged."""
    with suppress(KeyError, TypeError):
        records = (stored or {})["products"]
        return next((each for each in records if each["digest"] == _digest(each["parts"], checksums)), None)
    return None


def parts_of(record: Mapping[str, Any]) -> dict[str, bytes]:
    return {name: base64.b64decode(each) for name, each in record["parts"].items()}


def _digest(encoded: Mapping[str, str], checksums: Mapping[str, str]) -> str:
    return hashlib.sha256(orjson.dumps([VERSION, checksums, encoded], option=orjson.OPT_SORT_KEYS)).hexdigest()[:32]
