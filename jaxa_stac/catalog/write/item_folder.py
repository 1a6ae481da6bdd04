"""Puts an Item's files in place, so that at every moment its JSON is true of the files that it names."""

import filecmp
from pathlib import Path
from typing import Any

from jaxa_stac.catalog import layout
from jaxa_stac.catalog.write.contributions import local_names
from jaxa_stac.catalog.write.files import Drafts, from_json, to_json, write_new


def complete(staged: Path, item: dict[str, Any], report: dict[str, Any]) -> None:
    """Add the JSON files to a folder of staged assets."""
    write_new(staged / layout.REPORT, to_json(report))
    write_new(staged / layout.item_file(item["id"]), to_json(item))


def drop_unchanged(staged: Path, folder: Path) -> bool:
    """Drop the staged files that the folder has already, except the Item itself. True if nothing is new."""
    paths = list(staged.iterdir())
    filecmp.clear_cache()  # it trusts sizes and times
    same = [path for path in paths if (old := folder / path.name).is_file() and filecmp.cmp(path, old, shallow=False)]
    for path in same:
        if path.name != layout.item_file(folder.name):
            path.unlink()
    return len(same) == len(paths)


def install(staged: Path, folder: Path, drafts: Drafts) -> None:
    if folder.is_dir():
        staged.rename(folder / layout.INCOMING)
        finish_update(folder, drafts)
    else:
        folder.parent.mkdir(parents=True, exist_ok=True)
        staged.rename(folder)


def finish_update(folder: Path, drafts: Drafts) -> None:
    """Finish an update. It may be interrupted and run again any number of times.

    Several files cannot be replaced in one step. So the Item first names the new files where they are, in
    `incoming`; they then take their places while nothing names those; and the Item follows them.
    """
    incoming, name = folder / layout.INCOMING, layout.item_file(folder.name)
    if interim := from_json(incoming / name):
        files = sorted(path.name for path in incoming.iterdir() if path.name != name)
        moves = {f"./{file}": f"./{layout.INCOMING}/{file}" for file in files}
        for each in (*interim["assets"].values(), *interim["links"]):
            each["href"] = moves.get(each["href"], each["href"])
        drafts.write(folder / name, to_json(interim))
        for file in files:
            drafts.duplicate(incoming / file, folder / file)
        drafts.write(folder / name, (incoming / name).read_bytes())
    drafts.discard(incoming)
    if item := from_json(folder / name):
        _prune(folder, item)


def _prune(folder: Path, item: dict[str, Any]) -> None:
    used = {layout.item_file(item["id"]), layout.REPORT, *local_names(item["assets"]).values()}
    for path in folder.iterdir():
        if path.name not in used and path.is_file():
            path.unlink()
