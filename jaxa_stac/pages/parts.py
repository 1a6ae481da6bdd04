"""A page carries its style and its script within it, and its policy lets nothing else run."""

import base64
import hashlib
import json
from importlib.resources import files
from typing import Any


def source(package: str, *names: str) -> str:
    return "\n".join(files(package).joinpath(name).read_text(encoding="utf-8") for name in names)


def style_with(own: str) -> str:
    return source("jaxa_stac.pages", "style.css") + own


def script_with(own: str) -> str:
    return source("jaxa_stac.pages", "elements.js", "map.js") + own


def policy(style: str, script: str, *allowed: str) -> str:
    """A Content-Security-Policy. `allowed` are further directives."""
    closed = ["default-src 'none'", "base-uri 'none'", "form-action 'none'"]
    return "; ".join([*closed, f"style-src {_hash(style)}", f"script-src {_hash(script)}", *allowed])


def embedded(data: Any) -> str:
    """As JSON that cannot end the script element that holds it."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _hash(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
