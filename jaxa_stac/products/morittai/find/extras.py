"""Tells a delivery's own sheets from the further layers that are named after them, such as a hillshade or a frame."""

from collections import defaultdict
from collections.abc import Mapping

from jaxa_stac.products.morittai.find.company import Neighbours
from jaxa_stac.products.morittai.find.groups import Group
from jaxa_stac.products.morittai.layers import KIND_OF_LAYER, layer_by_name
from jaxa_stac.products.morittai.spec.document import ELEVATION


class RealSheets:
    """Sheets by their names. `layers` gives each one's layer, or its kind where a DTM is not told from a DSM."""

    def __init__(self, layers: Mapping[Group, str]) -> None:
        self._layers = layers
        by_name: dict[str | None, list[tuple[str, Group]]] = defaultdict(list)
        for group in layers:
            by_name[group.sheet_name].append((group.folder, group))
        self._by_name = {name: Neighbours(groups) for name, groups in by_name.items()}

    def has(self, group: Group, layer: str) -> bool:
        """Whether the layer may be there for the group's sheet. A file with no sheet's name may be of any sheet."""
        names = (group.sheet_name, None) if group.sheet_name else self._by_name
        found = {self._layers[each] for name in names for each in self._around(group, name)}
        if layer == ELEVATION:
            return ELEVATION in map(kind_of, found)
        return not found.isdisjoint((layer, kind_of(layer)))

    def makes_extra(self, group: Group, kind: str) -> bool:
        """Whether a file that is not quite a sheet of that kind has the real one beside it."""
        same_sheet = self._around(group, group.sheet_name) if group.sheet_name else []
        if group.has_words_of_extra:
            return bool(same_sheet)
        real = [each for each in same_sheet if kind_of(self._layers[each]) == kind]
        if layer_by_name(group.first.name, kind):
            return False
        if layer_by_name(group.first.path, kind):
            return any(each.folder == group.folder for each in real)
        return len(real) >= (2 if kind == ELEVATION else 1)

    def _around(self, group: Group, name: str | None) -> list[Group]:
        return self._by_name[name].around(group.folder) if name in self._by_name else []


def kind_of(layer: str) -> str:
    return KIND_OF_LAYER.get(layer, layer)
