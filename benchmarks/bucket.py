"""How many requests it takes to add to a catalog in a bucket. S3 is moto, on loopback."""

import os
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any

import jaxa_stac
from benchmarks.catalog import FIRST_HOUR, write_hours
from benchmarks.child import in_child
from benchmarks.harness import SHRINK, Row, benchmark

MOST_REQUESTS = 60


@benchmark("Requests to add to a bucket", only_by_name=True)
def requests(folder: Path) -> Iterator[Row]:
    from jaxa_stac.products.gsmap.synth import SyntheticGranule

    granule = SyntheticGranule(f"{FIRST_HOUR:%Y-%m-%dT%H}").write(folder)
    for count in (100, 100_000 // SHRINK):
        in_child(write_hours, granule, folder / str(count), count)
        for work, (made, writes) in in_child(_add, folder / str(count), count).value.items():
            measured = f"{made} requests, of which {writes} write"
            yield Row(f"{work}, {count:,} Items", measured, target=f"≤ {MOST_REQUESTS}", met=made <= MOST_REQUESTS)


def _add(catalog: Path, count: int) -> dict[str, tuple[int, int]]:
    from jaxa_stac.delivery.remote import s3
    from jaxa_stac.products.aw3d30.synth import SyntheticTile
    from jaxa_stac.products.gsmap.synth import SyntheticGranule

    _serve(catalog)
    methods: list[str] = []

    def note(request: Any, **_: Any) -> None:
        methods.append(request.method)

    s3.client().meta.events.register("before-send.s3", note)
    downloads = catalog.with_name(f"downloads {count}")
    files = SyntheticGranule(f"{FIRST_HOUR + timedelta(hours=count):%Y-%m-%dT%H}", form="flat-all").write(downloads)
    rate, gauge = (next(files.glob(f"gsmap_{stream}.*0.dat.gz")) for stream in ("mvk", "gauge"))
    counts = {}
    for number, (work, path) in enumerate(
        [
            ("Adding an hour as a COG", rate),
            ("Adding its gauge-calibrated rate", gauge),
            ("The same again, with nothing new", gauge),
            ("Adding a tile as COGs", SyntheticTile("N085E010").write(downloads)),
        ]
    ):
        if not number:
            jaxa_stac.build([], "s3://bucket/stac", assets="cog")
        os.environ["XDG_CACHE_HOME"] = str(downloads / f"cache {number}")
        methods.clear()
        assert jaxa_stac.build(path, "s3://bucket/stac", workers=1).published == 1
        counts[work] = len(methods), sum(each not in ("GET", "HEAD") for each in methods)
    return counts


def _serve(catalog: Path) -> None:
    """The objects go straight into moto's memory, since sending 300,000 would take an hour."""
    import logging

    from moto.core.models import DEFAULT_ACCOUNT_ID
    from moto.s3.models import s3_backends
    from moto.server import ThreadedMotoServer

    logging.getLogger("werkzeug").disabled = True
    (server := ThreadedMotoServer("127.0.0.1", 0, verbose=False)).start()
    for name in [each for each in os.environ if each.startswith("AWS_") or each.upper().endswith("_PROXY")]:
        del os.environ[name]
    os.environ.update(
        AWS_ENDPOINT_URL=f"http://127.0.0.1:{server.get_host_and_port()[1]}",
        AWS_ACCESS_KEY_ID="dummy",
        AWS_SECRET_ACCESS_KEY="dummy",
        AWS_EC2_METADATA_DISABLED="true",
        AWS_CONFIG_FILE=os.devnull,
    )
    backend = s3_backends[DEFAULT_ACCOUNT_ID]["aws"]
    backend.create_bucket("bucket", "us-east-1")
    for path in catalog.rglob("[!.]*.*"):
        if path.is_file():
            backend.put_object("bucket", f"stac/{path.relative_to(catalog).as_posix()}", path.read_bytes())
