from hypothesis import strategies as st

from jaxa_stac.products.aw3d30.spec.documents import RELEASES
from jaxa_stac.products.aw3d30.spec.grid import ZONES, TileId
from jaxa_stac.products.aw3d30.synth import SyntheticTile


def aw3d30_tile_ids(*, zone: str | None = None) -> st.SearchStrategy[str]:
    """Ids such as `N035E138`, from all latitude zones alike, or from zone `I`, `II`, `III` or `IV`."""
    names = [each.name for each in ZONES]
    if zone is not None and zone not in names:
        raise ValueError(f"zone is one of {', '.join(names)}, not {zone!r}")
    latitudes = st.one_of(
        [
            st.sampled_from([south for south in range(-90, 90) if TileId(south, 0).zone.name == name])
            for name in ([zone] if zone else names)
        ]
    )
    return st.builds(TileId, latitudes, st.integers(-180, 179)).map(str)


def aw3d30_tiles(
    *, tile_ids: st.SearchStrategy[str] | None = None, versions: st.SearchStrategy[str] | None = None
) -> st.SearchStrategy[SyntheticTile]:
    """Whole tiles, by default anywhere and of any version. A recipe has `tile`, `version` and `write`."""

    def tiles_of(version: str) -> st.SearchStrategy[SyntheticTile]:
        median = st.booleans() if version.startswith("1.") else st.just(False)
        ids = aw3d30_tile_ids() if tile_ids is None else tile_ids
        return st.builds(SyntheticTile, ids, st.just(version), median, st.integers(0, 2**32))

    return (st.sampled_from(RELEASES[::-1]) if versions is None else versions).flatmap(tiles_of)
