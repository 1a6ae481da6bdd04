"""Tasks on a dask.distributed cluster.

Each Dask worker hands its tasks to a `Pool` of its own. So a task that crashes its process takes no Dask worker with
it and gets the same result as on one machine, and a worker's threads do not share one interpreter lock.
"""

import logging
import re
import uuid
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib import import_module
from importlib.metadata import version

from jaxa_stac.errors import UsageError, missing_extra
from jaxa_stac.workers.pool import Pool, Submit

logger = logging.getLogger(__name__)

_ADDRESS = re.compile(r"(\w+://)?(\[[^]]+\]|[^\s:/\[\]]+):\d+(/\S*)?")
_STOP_SECONDS = 3
_POOLS: dict[str, Pool] = {}
"""On a Dask worker, by run. A closed one stays, to turn away a task that arrives late."""


@contextmanager
def cluster(job: bytes, address: str) -> Iterator[Submit]:
    """Leaving the block stops this run's tasks, and leaves the cluster running."""
    if not _ADDRESS.fullmatch(address):
        raise UsageError(f"a scheduler's address looks like tcp://HOST:8786, not {address!r}")
    try:
        distributed = import_module("distributed")  # by name, since it is only partly typed
    except ImportError as error:
        raise UsageError(missing_extra("a scheduler", "dask")) from error
    try:
        client = distributed.Client(address, set_as_default=False)
    except (ValueError, TypeError) as error:
        raise UsageError(f"cannot use the scheduler at {address}: {error}") from error
    except OSError as error:
        raise OSError(f"cannot reach the scheduler at {address}: {error}") from error
    run, ours = uuid.uuid4().hex, version("jaxa-stac")
    try:
        if not client.nthreads():
            logger.warning("The cluster at %s has no workers yet. Waiting for one.", address)
        executor = client.get_executor(pure=False)
        shared_job = client.submit(
            bytes, job, pure=False
        )  # sent once, and unlike scattered data, not lost with a worker
        yield lambda task: executor.submit(run_on_worker, run, ours, shared_job, task)
    except (CancelledError, distributed.comm.CommClosedError) as error:
        raise OSError(f"lost the connection to the scheduler at {address}") from error
    finally:
        if client.status == "running":
            with suppress(OSError, CancelledError):
                client.run(_stop, run, on_error="ignore", callback_timeout=_STOP_SECONDS)
        with suppress(OSError):
            client.close(timeout=_STOP_SECONDS)


def is_lost_task(error: BaseException | None) -> bool:
    """Dask runs a dead worker's tasks elsewhere, and gives one up only when several workers have died with it."""
    return type(error).__name__ == "KilledWorker"


def run_on_worker(run: str, client_version: str, job: bytes, task: bytes) -> bytes:
    if run not in _POOLS and (theirs := version("jaxa-stac")) != client_version:
        raise UsageError(f"a worker of the cluster has jaxa-stac {theirs}, and this machine has {client_version}")
    return _POOLS.setdefault(run, Pool(job)).run(task)


def _stop(run: str) -> None:
    closed = Pool(b"")
    closed.close()
    _POOLS.setdefault(run, closed).close()
    _POOLS[run] = closed
