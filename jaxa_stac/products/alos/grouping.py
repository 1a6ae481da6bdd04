"""Which files make a scene. Several scenes may share a folder, and a summary's name rarely says whose it is."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from jaxa_stac.conformance.report import Unrecognised
from jaxa_stac.delivery.file import File
from jaxa_stac.delivery.names import copy_mark
from jaxa_stac.errors import FormatError, LimitError
from jaxa_stac.language.phrases import phrase
from jaxa_stac.products.alos import names
from jaxa_stac.products.alos.names import Naming
from jaxa_stac.products.alos.spec import summary as keys
from jaxa_stac.products.alos.summary import Summary, read_summary
from jaxa_stac.products.family import Product

STRAY = "stray:"
"""Begins the role of a raster whose band the sensor does not have."""
_SCOPE = phrase("only ALOS GeoTIFF of level 1B2 or 1.5 is supported")

Scenes = dict[Naming, dict[str, File]]


def find_scenes(files: Sequence[File]) -> Iterator[Product | Unrecognised]:
    folders: dict[str, list[File]] = defaultdict(list)
    for file in files:
        if reworked := names.reworked_product(file.name):
            yield Unrecognised(
                file.path, phrase("part of {reworked}: only JAXA's own products are supported", reworked=reworked)
            )
        elif "AL" in file.name.upper() or names.may_be_summary(file.name):
            folders[file.folder].append(file)
    for folder, members in folders.items():
        scenes: Scenes = defaultdict(dict)
        yield from _sort_folder(sorted(members, key=lambda file: file.path), scenes)
        for naming, parts in scenes.items():
            order = [*naming.sensor.bands.values(), "summary"]
            ordered = {part: parts[part] for part in order if part in parts} | parts
            yield Product(naming.sensor.kind, str(naming), folder or ".", ordered)


def _sort_folder(files: list[File], scenes: Scenes) -> Iterator[Unrecognised]:
    summaries: list[File] = []
    others: list[str] = []
    for file in files:
        if image := names.parse_image_name(file.name):
            naming, label = image
            yield from _add(scenes[naming], naming.sensor.bands.get(label, STRAY + label), file)
        elif other := names.other_product(file.name):
            others.append(other)
            yield Unrecognised(file.path, phrase("part of {other}: {scope}", other=other, scope=_SCOPE))
        elif names.is_summary(file.name) or (names.may_be_summary(file.name) and _peek(file)):
            summaries.append(file)
        elif about := names.mentioned(file.name):
            yield Unrecognised(
                file.path,
                phrase("named after {about}, but not one of the files that its document describes", about=about),
            )
    if others and not scenes:
        yield from (
            Unrecognised(file.path, phrase("the summary of {other}: {scope}", other=others[0], scope=_SCOPE))
            for file in summaries
        )
    elif len(scenes) == len(summaries) == 1 and not others:
        # The usual case needs no reading. If the summary is another scene's, a rule says so.
        next(iter(scenes.values()))["summary"] = summaries[0]
    else:
        yield from _share_out(summaries, scenes, has_others=bool(others))


def _add(parts: dict[str, File], part: str, file: File) -> Iterator[Unrecognised]:
    # One with a copy's mark is left to validation, which compares the two.
    if (first := parts.setdefault(part, file)) is not file and not copy_mark(file.name):
        what = phrase("summary") if part == "summary" else phrase("raster")
        yield Unrecognised(file.path, phrase("a second {what}, beside {name}", what=what, name=first.name))


def _share_out(summaries: list[File], scenes: Scenes, *, has_others: bool) -> Iterator[Unrecognised]:
    """A summary goes to the scene in its name, else in its text, else to a scene that has none."""
    unplaced: list[tuple[File, Summary | None]] = []
    for file in sorted(summaries, key=lambda file: file.name.lower() != "summary.txt"):
        owner = names.mentioned(file.name)
        summary = None if owner in scenes else _peek(file)
        if summary:
            owner = Naming.parse("-".join(summary.ids))
        if owner and owner in scenes:
            yield from _add(scenes[owner], "summary", file)
        else:
            unplaced.append((file, summary))
    lacking = [parts for parts in reversed(scenes.values()) if "summary" not in parts]
    for file, summary in unplaced:
        other = _described(summary) if summary else None
        owner = Naming.parse("-".join(summary.ids)) if summary else names.mentioned(file.name)
        is_unclaimed = not names.mentioned(file.name) and not (has_others and other)
        if lacking and is_unclaimed:
            lacking.pop()["summary"] = file
        elif other:
            yield Unrecognised(file.path, phrase("the summary of {other}: {scope}", other=other, scope=_SCOPE))
        elif owner:
            yield from _add(scenes[owner], "summary", file)  # all that is left of a product


def _peek(file: File) -> Summary | None:
    try:
        return read_summary(file)
    except (FormatError, LimitError, OSError):
        return None  # reported when its scene is read


def _described(summary: Summary) -> str | None:
    prefix = "VOL-" if summary.values.get(keys.FORMAT) == "CEOS" else ""
    return names.other_product(prefix + "-".join(summary.ids))
