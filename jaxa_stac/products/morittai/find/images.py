"""Whether a TIFF is an analysis sheet. The specification gives sheets no names, and a broken one lacks properties."""

import re
from collections.abc import Collection, Iterable
from functools import cached_property

from jaxa_stac.delivery.file import File
from jaxa_stac.formats.geokeys import Transform, read_transform
from jaxa_stac.formats.tiff import Page, read_tiff
from jaxa_stac.formats.world_file import TIFF_WORLD_SUFFIXES, parse_world_file
from jaxa_stac.products.morittai.find.groups import Group, grouped
from jaxa_stac.products.morittai.spec import sheets
from jaxa_stac.products.morittai.spec.document import ELEVATION, ORTHO
from jaxa_stac.products.morittai.spec.sheets import FORMATS
from jaxa_stac.products.morittai.spec.zones import is_on_plane

_ROLES = {"tif": "image", "tiff": "image", **dict.fromkeys(TIFF_WORLD_SUFFIXES, "world")}
_WORDS = {ORTHO: re.compile("ortho|オルソ"), ELEVATION: re.compile("(?<![a-z])d[est]m(?![a-z])|標高|樹冠")}
_NEAR = 0.02


def _first_page(file: File) -> Page:
    with file.open() as stream:
        return read_tiff(stream, file.size).image


class Image(Group):
    """A TIFF, its world file, or both. Neither is opened until a question needs it."""

    @cached_property
    def page(self) -> Page | None:
        return self.peek("image", _first_page)

    @cached_property
    def placement(self) -> Transform | None:
        world = self.peek("world", lambda file: parse_world_file(file.read_text()))
        return world or (read_transform(self.page) if self.page else None)

    @cached_property
    def certain_kind(self) -> str | None:
        """Sheets need no company if their size, bands and depth come with a sheet's name or world file."""
        if (self.has_sheet_name or "world" in self.files) and (page := self.page):
            for kind, form in FORMATS.items():
                if (page.width, page.height, page.bands, page.bits) == (form.width, form.height, form.bands, form.bits):
                    return kind if self.has_sheet_name or self._kind_by_pixel == kind else None
        return None

    def resembles_sheet(self, sheet_folders: Collection[str], sheet_stems: Collection[str]) -> bool:
        """For a file in a delivery: one trait that only sheets have, or two that others may have."""
        if "image" not in self.files:
            return self.has_sheet_name or (self._kind_by_pixel is not None and self._is_on_grid)
        if self.has_sheet_name or self.stem in sheet_stems or self._is_on_grid:
            return True
        is_where_sheets_are = self.folder in sheet_folders or self._kind_by_word is not None
        if self._is_placed_elsewhere:
            return self.folder in sheet_folders and self._has_about_the_size
        if self._has_about_the_size:
            return is_where_sheets_are or "world" in self.files or self._kind_by_pixel is not None
        return is_where_sheets_are and (
            self.page is None or "world" in self.files or self._kind_by_pixel is not None or self.page.bits > 8
        )

    @property
    def likely_kind(self) -> str:
        """What most of its traits say, so that the one that is wrong is the one reported."""
        votes = [self._kind_by_word, self._kind_by_pixel]
        if page := self.page:
            by_size = (kind for kind, form in FORMATS.items() if form.width == page.width)
            votes = [ORTHO if page.bands > 1 else ELEVATION, ORTHO if page.bits == 8 else ELEVATION, *by_size, *votes]
        return max(filter(None, votes), key=votes.count, default=ELEVATION)

    @property
    def _kind_by_word(self) -> str | None:
        return next((kind for kind, words in _WORDS.items() if words.search(self.label)), None)

    @property
    def _kind_by_pixel(self) -> str | None:
        if not self.placement or self._is_placed_elsewhere:
            return None
        return next((kind for kind, form in FORMATS.items() if sheets.has_pixel_size(self.placement, form.pixel)), None)

    @property
    def _is_placed_elsewhere(self) -> bool:
        """In degrees, or too far out for a plane zone, as UTM is."""
        place = self.placement
        return place is not None and (abs(place[0]) + abs(place[1]) < 0.01 or not is_on_plane(place[2], place[5]))

    @property
    def _is_on_grid(self) -> bool:
        """At a sheet's corner, with a sheet's pixels or a sheet's extent."""
        if not (place := self.placement) or not sheets.is_grid_corner(place[2], place[5]):
            return False
        return self._kind_by_pixel is not None or (
            self.page is not None and round(self.page.width * place[0]) == sheets.WIDTH
        )

    @property
    def _has_about_the_size(self) -> bool:
        if self.page is None:
            return False
        short, long = sorted((self.page.width, self.page.height))
        return any(max(abs(long / form.width - 1), abs(short / form.height - 1)) <= _NEAR for form in FORMATS.values())


def images_among(files: Iterable[File]) -> list[Image]:
    return [Image(each) for each in grouped(files, _ROLES)]
