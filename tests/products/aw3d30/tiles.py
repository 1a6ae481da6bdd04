from jaxa_stac.products.aw3d30.synth import SyntheticTile

SMALL = "N085E010"
"""Zone IV: a sixth of the pixels. It is open sea, with the generator's island in its middle."""
COAST = "N081W023"
"""Zone IV, in Greenland: about half land."""
INLAND = "S085E010"


def small_tile(parent, **recipe):
    return SyntheticTile(SMALL, **recipe).write(parent)


def part(folder, name):
    (path,) = folder.rglob(f"*_{name}.*")
    return path
