"""Each takes a folder, and returns the report of a run on what it put there."""

import jaxa_stac
from tests.mutation import Mutations
from tests.products.aw3d30.tiles import SMALL, small_tile

MUTATIONS = Mutations()


def _run(folder, option, text):
    (folder / "given.txt").write_text(text)
    return jaxa_stac.validate(small_tile(folder), **{option: folder / "given.txt"})


@MUTATIONS.trips("policy.waiver-expired")
def waiver_from_long_ago(folder):
    return _run(folder, "config", '[[waiver]]\nrule = "aw3d30.*"\nreason = "Ticket 41"\nexpires = 2001-01-01')


@MUTATIONS.trips("policy.waiver-unused")
def waiver_of_nothing(folder):
    return _run(folder, "config", '[[waiver]]\nrule = "aw3d30.*"\nreason = "Ticket 41"')


@MUTATIONS.trips("expected.product")
def tile_never_sent(folder):
    return _run(folder, "expect", f"{SMALL}\nN035E138")


@MUTATIONS.trips("expected.shore-tile")
def islet_never_sent(folder):
    return _run(folder, "expect", "aw3d30 145,-2,146,-1")


@MUTATIONS.trips("expected.period")
def day_never_sent(folder):
    return _run(folder, "expect", "2024-01-01/2024-01-01")


@MUTATIONS.trips("expected.file")
def file_never_sent(folder):
    return _run(folder, "expect", f"{'0' * 64}  licence.pdf")


@MUTATIONS.trips("expected.checksum")
def another_file_was_sent(folder):
    return _run(folder, "expect", f"{'0' * 64}  {SMALL}/ALPSMLC30_{SMALL}_DSM.tif")
