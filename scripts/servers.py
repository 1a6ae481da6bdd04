"""Throw-away servers on 127.0.0.1, for the demo, the tests and the benchmarks."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

LOOPBACK = "127.0.0.1"
_START_SECONDS = 120
_POSTGRES_SETTINGS = (
    *("shared_buffers=1GB", "random_page_cost=1.1", "jit=off", "default_toast_compression=lz4"),
    *("fsync=off", "full_page_writes=off", "maintenance_work_mem=256MB"),  # to load quickly
)


@contextmanager
def stac_api(catalog: Path, *flags: str, environment: Mapping[str, str] | None = None) -> Iterator[str]:
    """`jaxa-stac serve`. Yields its URL, without a slash at the end."""
    command = [sys.executable, "-m", "jaxa_stac", "serve", str(catalog), "--port", "0", *flags]
    with (
        tempfile.TemporaryFile("w+") as log,
        _process(command, stdout=subprocess.PIPE, stderr=log, env={**os.environ, **(environment or {})}) as process,
    ):
        assert process.stdout
        if not (announcement := process.stdout.readline()):
            log.seek(0)
            raise RuntimeError(f"jaxa-stac serve did not start: {log.read()}")
        yield announcement.split()[-1].rstrip("/")


def postgres_programs() -> Path | None:
    """The folder of a PostgreSQL that has PostGIS, as Debian lays it out."""
    controls = sorted(Path("/usr/share/postgresql").glob("*/extension/postgis.control"))
    folders = (Path("/usr/lib/postgresql", control.parents[1].name, "bin") for control in reversed(controls))
    return next((folder for folder in folders if (folder / "initdb").exists()), None)


@contextmanager
def postgres() -> Iterator[str]:
    """An empty PostgreSQL. Yields its URL."""
    if not (programs := postgres_programs()):
        raise RuntimeError("PostgreSQL with PostGIS is not installed: .ci/pgstac installs it")
    password, port = secrets.token_hex(16), _free_port()
    with tempfile.TemporaryDirectory(prefix="jaxa-stac-postgres-") as folder:
        options: dict[str, Any] = {"cwd": folder}
        if os.geteuid() == 0:  # as which PostgreSQL refuses to run
            options |= {"user": "postgres", "group": "postgres", "extra_groups": []}
            shutil.chown(folder, "postgres", "postgres")
        Path(folder, "password").write_text(password)
        initdb = ["--username=stac", "--pwfile=password", "--auth=scram-sha-256", "--encoding=UTF8", "--locale=C"]
        subprocess.run(
            [programs / "initdb", *initdb, "--no-sync", "data"], check=True, stdout=subprocess.DEVNULL, **options
        )
        settings = " -c ".join([f"-h {LOOPBACK} -p {port} -k ''", *_POSTGRES_SETTINGS])
        control = [str(programs / "pg_ctl"), "--pgdata=data", "--silent", "--wait"]
        try:
            subprocess.run([*control, "--log=log", f"--options={settings}", "start"], check=True, **options)
            yield f"postgresql://stac:{password}@{LOOPBACK}:{port}/postgres"
        finally:
            subprocess.run([*control, "--mode=immediate", "stop"], check=False, **options)


def install_pgstac(dsn: str) -> None:
    subprocess.run(
        [sys.executable, "-m", "pypgstac.pypgstac", "migrate", "--dsn", dsn], check=True, capture_output=True
    )


@contextmanager
def pgstac_api(dsn: str, *, hydrate: bool = True) -> Iterator[str]:
    """stac-fastapi-pgstac. Yields its URL."""
    database, port = urlsplit(dsn), _free_port()
    environment = {
        "PGHOST": LOOPBACK,
        "PGPORT": str(database.port),
        "PGUSER": str(database.username),
        "PGPASSWORD": str(database.password),
        "PGDATABASE": database.path.lstrip("/"),
        "USE_API_HYDRATE": str(hydrate),
    }
    command = [sys.executable, "-m", "uvicorn", "stac_fastapi.pgstac.app:create_app", "--factory"]
    command += ["--host", LOOPBACK, "--port", str(port), "--log-level", "warning"]
    with _process(command, env={**os.environ, **environment}) as process:
        url, deadline = f"http://{LOOPBACK}:{port}", time.monotonic() + _START_SECONDS
        while not _answers(url):
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError("stac-fastapi-pgstac did not start")
            time.sleep(0.1)
        yield url


@contextmanager
def _process(command: list[str], **options: Any) -> Iterator["subprocess.Popen[str]"]:
    with subprocess.Popen(command, text=True, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def _answers(url: str) -> bool:
    try:
        build_opener(ProxyHandler({})).open(f"{url}/conformance", timeout=_START_SECONDS).close()
    except OSError:
        return False
    return True


def _free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as probe:
        return int(probe.getsockname()[1])
