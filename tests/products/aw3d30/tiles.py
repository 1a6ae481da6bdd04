from jaxa_stac.products.aw3d30.synth import SyntheticTile

SMALL = "N085E010"
"""Zone IV: a sixth of the pixels."""


def small_tile(parent, **recipe):
    return SyntheticTile(SMALL, **recipe).write(parent)


def part(folder, name):
    (path,) = folder.rglob(f"*_{name}.*")
    return path
