from hypothesis import strategies as st

from jaxa_stac.products.alos.spec.sensors import PALSAR, POLARISATIONS, PRISM, SENSORS, Sensor
from jaxa_stac.products.alos.synth import SyntheticScene
from jaxa_stac.products.alos.synth.recipe import LATITUDES


def alos_scenes(*, kind: str | None = None, projection: str | None = None) -> st.SearchStrategy[SyntheticScene]:
    """Small ALOS scenes with a summary: in either hemisphere, at any rotation, of any view or polarisation set.

    By default they are of all three sensors and all their projections. `kind` keeps to one product kind, such as
    `alos-palsar-l15`, and `projection` to `UTM`, `PS`, `MER` or `LCC`. A recipe has `kind`, `projection`,
    `latitude`, `longitude`, `rotation` and `write`.
    """
    choices = [
        _scenes_of(sensor, each)
        for sensor in SENSORS
        for each in sensor.product_id["projection"].values()
        if kind in (None, sensor.kind) and projection in (None, each)
    ]
    if not choices:
        raise ValueError(f"no ALOS scene has kind {kind!r} and projection {projection!r}")
    return st.one_of(choices)


@st.composite
def _scenes_of(draw: st.DrawFn, sensor: Sensor, projection: str) -> SyntheticScene:
    mode = draw(st.sampled_from(list(sensor.product_id["mode"].values())))
    bands = draw(st.sampled_from(POLARISATIONS[mode])) if sensor is PALSAR else ()
    return SyntheticScene(
        kind=sensor.kind,
        latitude=round(draw(st.floats(*LATITUDES[projection])), 6) * draw(st.sampled_from((1, -1))),
        longitude=round(draw(st.floats(-180, 180)), 6),
        projection=projection,
        rotation=round(draw(st.floats(-180, 180)), 6),
        width=draw(st.integers(32, 160)),
        height=draw(st.integers(32, 160)),
        spacing=100.0 if mode == "scansar" else sensor.spacing,
        view=draw(st.sampled_from(list(PRISM.variants.values()))) if sensor is PRISM else "nadir",
        polarisations="+".join(bands).upper(),
        mode=mode,
        seed=draw(st.integers(0, 2**32)),
    )
