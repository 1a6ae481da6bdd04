"""A Dask scheduler, or given its address a worker, on 127.0.0.1 alone. It prints its address once it is up."""

import asyncio
import sys

import distributed.utils
from distributed import Scheduler, Worker

LOOPBACK = {"host": "127.0.0.1", "port": 0, "dashboard": False, "dashboard_address": "127.0.0.1:0"}


def own_address(host, port, family):
    """In place of distributed's, which opens a socket towards `host`: by default a public one."""
    assert host == "127.0.0.1"
    return host


async def serve(scheduler=None):
    node = Worker(scheduler, nthreads=1, memory_limit=0, **LOOPBACK) if scheduler else Scheduler(**LOOPBACK)
    async with node:
        print(node.address, flush=True)
        await node.finished()


if __name__ == "__main__":
    assert callable(distributed.utils._get_ip)
    distributed.utils._get_ip = own_address
    asyncio.run(serve(*sys.argv[1:]))
