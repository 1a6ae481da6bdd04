"""A PRISM scene of the size of a real one."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Row, benchmark, memory

WIDTH, HEIGHT = 19_268, 17_422


def _validate_and_catalog(scene: Path, output: Path) -> None:
    import jaxa_stac

    report = jaxa_stac.validate(scene, workers=1)
    built = jaxa_stac.build(scene, output, workers=1).report
    if report.exit_code or built.exit_code or not any(output.rglob(f"{scene.name}.json")):
        raise RuntimeError(f"{scene} was not catalogued")


@benchmark("A full-size PRISM scene")
def prism_memory(folder: Path) -> Iterator[Row]:
    from jaxa_stac.products.alos.synth import SyntheticScene

    draft = SyntheticScene("alos-prism-l1b2", rotation=1.6, width=WIDTH, height=HEIGHT).draft()
    # Like a real PRISM summary, this one has no swath, so the footprint must be traced in the pixels.
    draft.summary = {key: value for key, value in draft.summary.items() if not key.startswith("Img_ImageScene")}
    work = f"Peak memory of `validate` and `build`, a synthetic PRISM scene of {WIDTH:,} × {HEIGHT:,}"
    yield memory(work, _validate_and_catalog, draft.write(folder), folder / "catalog", under_mb=300)
