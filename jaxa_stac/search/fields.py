"""The Fields extension: returns a part of each Item."""

from typing import Any

from jaxa_stac.search.request import Fields

_IDENTITY = ("type", "stac_version", "id", "collection")
_DEFAULT = (
    *_IDENTITY,
    *("geometry", "bbox", "links", "assets"),
    *("properties.datetime", "properties.start_datetime", "properties.end_datetime"),
)


class Selection:
    """The most specific name decides. One that is both included and excluded is included."""

    def __init__(self, fields: Fields) -> None:
        self._keep_by_default = fields.model_fields_set == {"exclude"}
        self._keep = dict.fromkeys(_IDENTITY if fields.include or self._keep_by_default else _DEFAULT, True)
        for name in fields.exclude or ():
            self._keep = {each: keep for each, keep in self._keep.items() if not each.startswith(f"{name}.")}
            self._keep[name] = False
        self._keep.update(dict.fromkeys(fields.include or (), True))
        self._entered = {name[: dot + 1] for name in self._keep for dot, sign in enumerate(name) if sign == "."}

    def may_keep(self, *keys: str) -> bool:
        """Whether anything under one of these keys of an Item may be left."""
        return any(self._keep.get(key, self._keep_by_default) or f"{key}." in self._entered for key in keys)

    def apply(self, item: dict[str, Any]) -> dict[str, Any]:
        return self._part(item, "", self._keep_by_default)

    def _part(self, node: dict[str, Any], prefix: str, inherited: bool) -> dict[str, Any]:
        kept = {}
        for key, value in node.items():
            keep = self._keep.get(prefix + key, inherited)
            if isinstance(value, dict) and (inside := f"{prefix}{key}.") in self._entered:
                value = self._part(value, inside, keep)
                keep = keep or bool(value)
            if keep:
                kept[key] = value
        return kept
