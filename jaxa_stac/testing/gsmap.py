from datetime import datetime

from hypothesis import strategies as st

from jaxa_stac.products.gsmap.spec.areas import AREAS
from jaxa_stac.products.gsmap.spec.documents import VERSIONS
from jaxa_stac.products.gsmap.spec.grid import NLAT, NLON
from jaxa_stac.products.gsmap.spec.periods import DAYS
from jaxa_stac.products.gsmap.synth import YEARS, SyntheticGranule

_PRODUCTS = ("hourly", "monthly", "text", "daily", "flat", "csv", "netcdf")
_LONGEST_SIDE = 100


def gsmap_granules(
    *, product: str | None = None, versions: st.SearchStrategy[str] | None = None
) -> st.SearchStrategy[SyntheticGranule]:
    """Granules of any time, processing mode and axis order, by default of any version, as HDF5 or text.

    `product` is `hourly`, `daily` or `monthly` for HDF5, which always has the whole grid; `text`, which lists a box of
    at most 10° a side; `flat` or `csv`, for an hour, a day or a month; or `netcdf`. By default it is `hourly`,
    `monthly` or `text`. A granule has `time`, `version`, `mode`, `order`, `form`, `bbox`, `day`, `area` and `write`.
    """
    if product is not None and product not in _PRODUCTS:
        raise ValueError(f"product is one of {', '.join(_PRODUCTS)}, not {product!r}")
    instants = st.datetimes(datetime(YEARS[0], 1, 1), datetime(YEARS[1], 12, 31, 23))  # noqa: DTZ001
    hours, halves, days, months = (
        instants.map(form.format) for form in ("{:%Y-%m-%dT%H}", "{:%Y-%m-%dT%H}:30", "{:%Y-%m-%d}", "{:%Y-%m}")
    )
    shared = {
        "version": st.sampled_from([f"{each:02}A" for each in VERSIONS[::-1]]) if versions is None else versions,
        "mode": st.sampled_from(("STD", "NRT")),
        "seed": st.integers(0, 2**32),
    }

    def granules(**fields: st.SearchStrategy[object]) -> st.SearchStrategy[SyntheticGranule]:
        return st.builds(SyntheticGranule, **{**shared, **fields})

    def of_any_stream(*forms: str) -> st.SearchStrategy[SyntheticGranule]:
        fields = {"form": st.sampled_from(forms), "day": st.sampled_from([*DAYS]), "area": st.sampled_from([*AREAS])}
        settled = granules(time=hours | days | months, mode=st.sampled_from(("STD", "NRT", "RNL")), **fields)
        return settled | granules(time=hours | halves, mode=st.just("NOW"), **fields)

    orders = st.sampled_from(("lon-lat", "lat-lon"))
    choices = {
        "hourly": granules(time=hours, order=orders),
        "monthly": granules(time=months, order=orders),
        "text": granules(time=hours, form=st.just("text"), bbox=_boxes()),
        "daily": granules(time=days, order=orders),
        "flat": of_any_stream("flat", "flat-gauge"),
        "csv": of_any_stream("csv"),
        "netcdf": granules(time=hours, order=orders, form=st.just("netcdf")),
    }
    return choices[product] if product else st.one_of(*(choices[each] for each in _PRODUCTS[:3]))


@st.composite
def _boxes(draw: st.DrawFn) -> tuple[float, float, float, float]:
    def side(cells: int) -> tuple[float, float]:
        length = draw(st.integers(1, _LONGEST_SIDE))
        start = draw(st.integers(-cells // 2, cells // 2 - length))
        return start / 10, (start + length) / 10

    (west, east), (south, north) = side(NLON), side(NLAT)
    return west, south, east, north
