"""Remakes the pictures in docs/images from a synthetic delivery: `python -m scripts.screenshot`. Needs Chromium."""

import os
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

from playwright.sync_api import Page
from rasterio.errors import NotGeoreferencedWarning
from rasterio.io import MemoryFile

from jaxa_stac.products.alos.synth import SyntheticScene
from jaxa_stac.products.aw3d30.synth import SyntheticTile
from scripts.browser import chromium
from scripts.servers import stac_api

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
MOST_BYTES = 250_000
TILES = "N034E133 N034E134 N034E135 N033E135 N034E136 N035E136 N035E137 N035E138 N035E139"
CONFIG = """
[[waiver]]
rule = "aw3d30.hdr.*"
path = "**/N034E133*"
reason = "Supplier ticket 41"
"""


def write_delivery(folder: Path) -> None:
    for tile in TILES.split():
        draft = SyntheticTile(tile).draft()
        if tile in ("N035E138", "N034E133"):
            draft.header[19] = float(tile[1:4])  # the upper-left latitude, a degree too far south
        if tile == "N035E139":
            draft.quality["TOTAL_INTEGRITY"] = "P"
        written = draft.write(folder / "delivery")
        if tile == "N034E135":
            (dsm,) = written.glob("*_DSM.tif")
            dsm.write_bytes(dsm.read_bytes()[:9_000_000])
    SyntheticScene("alos-avnir2-l1b2", 36.6, 137.3, rotation=10.0).write(folder / "delivery")
    (folder / "jaxa-stac.toml").write_text(CONFIG)


def compacted(png: bytes) -> bytes:
    """With six bits a channel, which the eye cannot tell from eight."""
    with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning), MemoryFile(png) as source:
        with source.open() as image:
            pixels = image.read((1, 2, 3)) | 3
        _, height, width = pixels.shape
        with MemoryFile() as target:
            with target.open(driver="PNG", width=width, height=height, count=3, dtype="uint8", zlevel=9) as image:
                image.write(pixels)
            return bytes(target.read())


def save(page: Page, name: str) -> None:
    picture = compacted(page.screenshot())
    if len(picture) > MOST_BYTES:
        raise SystemExit(f"{name} has {len(picture):,} bytes, more than {MOST_BYTES:,}")
    (IMAGES / name).write_bytes(picture)


def main() -> None:
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        folder = Path(name)
        cache = {"XDG_CACHE_HOME": str(folder / "cache")}
        write_delivery(folder)
        command = [sys.executable, "-m", "jaxa_stac", "build", "delivery", "--output", "catalog", "--assets", "copy"]
        command += ["--include-invalid", "--report", "report.html"]
        if subprocess.run(command, cwd=folder, env=os.environ | cache, check=False).returncode != 1:
            raise SystemExit("the delivery should have failed")
        page = browser.new_page(viewport={"width": 1280, "height": 1130}, offline=True)
        page.goto((folder / "report.html").as_uri())
        page.wait_for_selector("mark")
        save(page, "report.png")
        with stac_api(folder / "catalog", "--workers", "1", environment=cache) as url:
            page = browser.new_page(viewport={"width": 1280, "height": 820})
            page.goto(f"{url}/?bbox=134.4,33.3,139.3,36.8&from=2007-01-01&to=2010-12-31")
            page.wait_for_selector(".land >> nth=1")  # the detailed shoreline comes last
            page.evaluate("Promise.all([...document.images].map(each => each.decode()))")
            page.hover(".result >> nth=2")
            save(page, "search.png")


if __name__ == "__main__":
    main()
