"""Whether a TIFF is an analysis sheet. The specification gives sheets no names, and a broken one lacks properties."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from jaxa_stac.delivery.file import File
from jaxa_stac.formats.geokeys import Transform, read_transform
from jaxa_stac.formats.tiff import read_tiff
from jaxa_stac.formats.world_file import TIFF_WORLD_SUFFIXES, parse_world_file
from jaxa_stac.products.morittai.find.groups import Group, grouped
from jaxa_stac.products.morittai.spec import sheets
from jaxa_stac.products.morittai.spec.document import ELEVATION, ORTHO
from jaxa_stac.products.morittai.spec.rasters import PHOTO_BANDS, PHOTO_BITS, PHOTO_COMPRESSIONS, is_tiled_as_stated
from jaxa_stac.products.morittai.spec.sheets import FORMATS
from jaxa_stac.products.morittai.spec.zones import is_on_plane

_ROLES = {"tif": "image", "tiff": "image", **dict.fromkeys(TIFF_WORLD_SUFFIXES, "world"), "prj": "prj"}
_WORDS = {ORTHO: re.compile("ortho|オルソ"), ELEVATION: re.compile("(?<![a-z])d[est]m(?![a-z])|標高|樹冠")}
_INDEX_WORDS = re.compile("index|索引")
_NEAR = 0.02


@dataclass(frozen=True)
class _Page:
    """Without its tags, since those of thousands of files would be kept at once."""

    width: int
    height: int
    bands: int
    bits: int
    transform: Transform | None
    has_photo_tiles: bool


def _first_page(file: File) -> _Page:
    with file.open() as stream:
        page = read_tiff(stream, file.size, first_only=True).image
    has_photo_tiles = is_tiled_as_stated(page) and page.compression in PHOTO_COMPRESSIONS
    return _Page(page.width, page.height, page.bands, page.bits, read_transform(page), has_photo_tiles)


class Image(Group):
    """A TIFF, its world file, or both. Neither is opened until a question needs it."""

    @cached_property
    def page(self) -> _Page | None:
        return self.peek("image", _first_page)

    @cached_property
    def placement(self) -> Transform | None:
        world = self.peek("world", lambda file: parse_world_file(file.read_text()))
        return world or (self.page.transform if self.page else None)

    @cached_property
    def certain_kind(self) -> str | None:
        """Sheets need no company if their size, bands and depth come with a sheet's name or world file.

        A TIFF that cannot be read needs both.
        """
        if self.has_sheet_name:
            is_damaged = "image" in self.files and self.page is None
            return self._kind_by_pixel if is_damaged and self._is_on_grid else self._kind_by_shape
        kind = self._kind_by_pixel if "world" in self.files else None
        return kind if kind and kind == self._kind_by_shape else None

    def has_marks_of_sheet(self, sheet_stems: Collection[str]) -> bool:
        """Traits that only sheets have, which are enough near a delivery."""
        if self.has_sheet_name or (self._is_on_grid and not self._is_like_index_map):
            return True
        return "image" in self.files and (
            self.stem in sheet_stems or (self._kind_by_word is not None and self._has_about_the_size)
        )

    def resembles_sheet(self, sheet_folders: Collection[str]) -> bool:
        """Pairs of traits that other images may have too, which are enough inside a delivery."""
        if self._kind_by_shape:
            return True
        if "image" not in self.files or self._is_like_index_map:
            return False
        is_where_sheets_are = self.folder in sheet_folders or self._kind_by_word is not None
        if self._is_placed_elsewhere:
            return is_where_sheets_are and self._has_about_the_size
        if self.page is None:
            return is_where_sheets_are or self._kind_by_pixel is not None
        is_fine = self._kind_by_pixel is not None or ("world" in self.files and not self._is_coarse)
        traits = (is_where_sheets_are, self._has_about_the_size, is_fine, (self.page.bands, self.page.bits) == (1, 16))
        return sum(traits) >= 2

    @property
    def may_be_extra(self) -> bool:
        """Not if it cannot be read, nor if it is in colour and of an orthophoto's size with nothing said of it."""
        if self.page is None:
            return False
        is_like_ortho = self.page.bands > 1 and self.page.width == FORMATS[ORTHO].width
        return self.has_words_of_extra or not is_like_ortho

    @property
    def resembles_photo(self) -> bool:
        if self.page is None or self.placement is not None:
            return False
        return self.page.has_photo_tiles and (self.page.bands, self.page.bits) == (PHOTO_BANDS, PHOTO_BITS)

    @property
    def likely_kind(self) -> str:
        """What most of its traits say, so that the one that is wrong is the one reported."""
        votes = [self._kind_by_word, self._kind_by_pixel]
        if page := self.page:
            by_size = (kind for kind, form in FORMATS.items() if form.width == page.width)
            votes = [ORTHO if page.bands > 1 else ELEVATION, ORTHO if page.bits == 8 else ELEVATION, *by_size, *votes]
        return max(filter(None, votes), key=votes.count, default=ELEVATION)

    @property
    def _kind_by_shape(self) -> str | None:
        shape = self.page and (self.page.width, self.page.height, self.page.bands, self.page.bits)
        return next((kind for kind, f in FORMATS.items() if shape == (f.width, f.height, f.bands, f.bits)), None)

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
            self.page is not None and abs(self.page.width * place[0] - sheets.WIDTH) < 1
        )

    @property
    def _is_coarse(self) -> bool:
        return self.placement is not None and abs(self.placement[0]) > FORMATS[ELEVATION].pixel

    @property
    def _is_like_index_map(self) -> bool:
        """One is not known by name when its project cannot be read."""
        is_overview = self._is_coarse or bool(_INDEX_WORDS.search(self.stem))
        return is_overview and self.page is not None and self.page.bands > 1 and not self._has_about_the_size

    @property
    def _has_about_the_size(self) -> bool:
        if self.page is None:
            return False
        short, long = sorted((self.page.width, self.page.height))
        return any(max(abs(long / form.width - 1), abs(short / form.height - 1)) <= _NEAR for form in FORMATS.values())


def images_among(files: Sequence[File]) -> list[Image]:
    """A .prj that has a shapefile is the shapefile's."""
    of_shapes = {each["prj"] for each in grouped(files, {"shp": "shp", "prj": "prj"}, ()) if len(each) == 2}
    groups = grouped((file for file in files if file not in of_shapes), _ROLES, ("image", "world"))
    return [Image(each) for each in groups if each.keys() != {"prj"}]
