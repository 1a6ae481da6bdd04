"""Each takes a folder, and returns the report of a run on what it put there."""

import jaxa_stac
from jaxa_stac.products.aw3d30.synth import SyntheticTile, generate
from tests.mutation import Mutations
from tests.products.aw3d30.tiles import SMALL, part, small_tile

MUTATIONS = Mutations()


@MUTATIONS.trips("delivery.archive")
def error_page_saved_as_zip(folder):
    (folder / "N055E003.zip").write_text("<!DOCTYPE html><title>404</title>")
    return jaxa_stac.validate(folder)


@MUTATIONS.trips("delivery.limit")
def too_many_members(folder):
    (folder / "config.toml").write_text("[limits]\nmembers = 5")
    return jaxa_stac.validate(generate(folder, tile=SMALL, archive="zip"), config=folder / "config.toml")


@MUTATIONS.trips("catalog.duplicate-id")
def two_tiles_with_one_id(folder):
    return jaxa_stac.build([small_tile(folder / "a"), small_tile(folder / "b", seed=1)], folder / "catalog").report


@MUTATIONS.trips("delivery.same-pixels", also=["delivery.same-pixels"])
def one_picture_under_two_names(folder):
    first, second = (SyntheticTile(each).draft() for each in ("N085E010", "N085E020"))
    second.pixels, second.quality = first.pixels, first.quality
    return jaxa_stac.validate([first.write(folder), second.write(folder)], workers=1)


@MUTATIONS.trips("delivery.unfinished")
def download_still_under_way(folder):
    (folder / "N055E003.zip.part").write_bytes(b"PK")
    return jaxa_stac.validate(folder)


@MUTATIONS.trips("delivery.copy")
def header_downloaded_twice(folder):
    header = part(small_tile(folder), "HDR")
    header.with_stem(f"{header.stem} (1)").write_bytes(header.read_bytes())
    return jaxa_stac.validate(folder)


@MUTATIONS.trips("delivery.copy-differs")
def second_download_cut_short(folder):
    header = part(small_tile(folder), "HDR")
    header.with_stem(f"{header.stem} (1)").write_bytes(header.read_bytes()[:500])
    return jaxa_stac.validate(folder)
