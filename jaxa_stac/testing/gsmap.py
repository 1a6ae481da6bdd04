from datetime import datetime

from hypothesis import strategies as st

from jaxa_stac.products.gsmap.spec.documents import VERSIONS
from jaxa_stac.products.gsmap.spec.grid import NLAT, NLON
from jaxa_stac.products.gsmap.synth import YEARS, SyntheticGranule

_PRODUCTS = ("hourly", "monthly", "text")
_LONGEST_SIDE = 100


def gsmap_granules(
    *, product: str | None = None, versions: st.SearchStrategy[str] | None = None
) -> st.SearchStrategy[SyntheticGranule]:
    """Granules of any time, processing mode and axis order, by default of any product and version.

    `product` is `hourly` or `monthly` for HDF5, which always has the whole grid, or `text`, which lists a box of
    at most 10° a side. A recipe has `time`, `version`, `mode`, `order`, `form`, `bbox` and `write`.
    """
    if product is not None and product not in _PRODUCTS:
        raise ValueError(f"product is one of {', '.join(_PRODUCTS)}, not {product!r}")
    instants = st.datetimes(datetime(YEARS[0], 1, 1), datetime(YEARS[1], 12, 31, 23))  # noqa: DTZ001
    hours, months = instants.map("{:%Y-%m-%dT%H}".format), instants.map("{:%Y-%m}".format)
    shared = {
        "version": st.sampled_from([f"{each:02}A" for each in VERSIONS[::-1]]) if versions is None else versions,
        "mode": st.sampled_from(("STD", "NRT")),
        "seed": st.integers(0, 2**32),
    }
    orders = st.sampled_from(("lon-lat", "lat-lon"))
    recipes = {
        "hourly": st.builds(SyntheticGranule, time=hours, order=orders, **shared),
        "monthly": st.builds(SyntheticGranule, time=months, order=orders, **shared),
        "text": st.builds(SyntheticGranule, time=hours, form=st.just("text"), bbox=_boxes(), **shared),
    }
    return recipes[product] if product else st.one_of(*recipes.values())


@st.composite
def _boxes(draw: st.DrawFn) -> tuple[float, float, float, float]:
    def side(cells: int) -> tuple[float, float]:
        length = draw(st.integers(1, _LONGEST_SIDE))
        start = draw(st.integers(-cells // 2, cells // 2 - length))
        return start / 10, (start + length) / 10

    (west, east), (south, north) = side(NLON), side(NLAT)
    return west, south, east, north
