"""Every name that a user's program may rely on, one a line. tests/released/interface.txt keeps those ever offered."""

import dataclasses
import inspect
import json
from collections.abc import Iterator
from enum import Enum
from typing import Any

import typer

import jaxa_stac
import jaxa_stac.testing
from jaxa_stac.cli import app
from jaxa_stac.config.rulebook import all_rules
from jaxa_stac.products.registry import families
from jaxa_stac.stac.schemas import FOLDER


def current_interface() -> set[str]:
    return {
        *_python(),
        *_flags("jaxa-stac", typer.main.get_command(app)),
        *_fields(),
        *(f"rule {rule.id}" for rule in all_rules()),
        *(f"kind {kind}" for family in families() for kind in family.kinds),
    }


def _python() -> Iterator[str]:
    for package in (jaxa_stac, jaxa_stac.testing):
        for name in package.__all__:
            value, path = getattr(package, name), f"python {package.__name__}.{name}"
            yield path
            if inspect.isfunction(value):
                for place, each in enumerate(inspect.signature(value).parameters.values()):
                    yield f"{path}({each.name}{'' if each.kind is each.KEYWORD_ONLY else f' at {place}'})"
            elif issubclass(value, Enum):
                yield from (f"{path}.{each.name}" for each in value)
            elif dataclasses.is_dataclass(value):
                members = {*vars(value), *(each.name for each in dataclasses.fields(value))}
                yield from (f"{path}.{each}" for each in members if not each.startswith("_"))


def _flags(path: str, command: Any) -> Iterator[str]:
    yield f"command {path}"
    yield from (f"command {path} {flag}" for each in command.params for flag in each.opts if flag.startswith("-"))
    for name in command.list_commands(None) if hasattr(command, "list_commands") else ():
        yield from _flags(f"{path} {name}", command.get_command(None, name))


def _fields() -> Iterator[str]:
    for path in FOLDER.glob("*/v*/schema.json"):
        for name, definition in json.loads(path.read_bytes())["definitions"].items():
            if name.endswith("fields"):
                yield from (f"stac {field}" for field in definition["properties"])
    report = json.loads((FOLDER / "report" / "v1.1.json").read_bytes())
    for name, definition in {"report": report, **report["$defs"]}.items():
        yield from (f"json {name}.{field}" for field in definition.get("properties", ()))
