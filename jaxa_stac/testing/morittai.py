from hypothesis import strategies as st

from jaxa_stac.products.morittai.spec.zones import ZONES
from jaxa_stac.products.morittai.synth import SyntheticDelivery
from jaxa_stac.products.morittai.synth.project import ENCODINGS


def morittai_deliveries(*, orthophoto: bool = False) -> st.SearchStrategy[SyntheticDelivery]:
    """Whole deliveries in any of the 19 zones, with the project in any encoding and in either form of its schema.

    Each has `sheet` and `write`. A delivery takes 20 MB, and 200 MB more with its orthophoto.
    """
    # The origins of the last two zones are on the edge of the mesh grid, whose inside is to their north-west.
    sheets = st.builds(
        "{:02}{}{}{:02}".format,
        st.integers(1, len(ZONES)),
        st.sampled_from("JIHGF"),
        st.sampled_from("DCBA"),
        st.integers(0, 99),
    ) | st.builds(
        "{:02}{}{}{:02}".format,
        st.integers(1, len(ZONES) - 2),
        st.sampled_from("KLMNO"),
        st.sampled_from("EFGH"),
        st.integers(0, 99),
    )
    return st.builds(
        SyntheticDelivery,
        sheet=sheets,
        photos=st.integers(2, 5),
        orthophoto=st.just(orthophoto),
        jpeg=st.booleans(),
        encoding=st.sampled_from(tuple(ENCODINGS)),
        absolute_paths=st.booleans(),
        printed_schema=st.booleans(),
        seed=st.integers(0, 2**32),
    ).filter(SyntheticDelivery.meshes)
