"""Others who use a bucket while a test writes to it: a reader, and a second writer."""

import itertools
import json
import posixpath
import shutil
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch
from urllib.parse import unquote

import jaxa_stac
from jaxa_stac.catalog.write import lease
from tests.catalog.products import BASE_URL


class Reader:
    """After every write that the relay passes on, it follows each link, asset and schema of ours from the root."""

    def __init__(self, relay, prefix=""):
        self.objects, self.dead_links, self._prefix, self._turn = {}, [], prefix, threading.Lock()
        relay.carried_out = self._note

    def items(self):
        return {each["id"]: each for each in self._documents() if each.get("type") == "Feature"}

    def _note(self, request, status):
        if request.command in ("PUT", "DELETE") and status < 300 and request.key.startswith(self._prefix):
            with self._turn:
                key = request.key.removeprefix(self._prefix)
                if request.command == "DELETE":
                    self.objects.pop(key, None)
                elif source := request.headers.get("x-amz-copy-source"):
                    self.objects[key] = self.objects[unquote(source).partition("/")[2].removeprefix(self._prefix)]
                else:
                    self.objects[key] = request.body
                list(self._documents())

    def _documents(self):
        pending, seen = ["catalog.json"] if "catalog.json" in self.objects else [], set()
        while pending:
            seen.add(key := pending.pop())
            yield (document := json.loads(self.objects[key]) if key.endswith(".json") else {})
            holders = (*document.get("links", ()), *document.get("assets", {}).values())
            for href in (*(each["href"] for each in holders), *document.get("stac_extensions", ())):
                if href.startswith((".", BASE_URL)):
                    inside = href.removeprefix(f"{BASE_URL}/")
                    target = inside if inside != href else posixpath.normpath(f"{key}/../{href}")
                    if target not in self.objects:
                        self.dead_links.append(f"{key} leads to {href}")
                    elif target not in seen and target not in pending:
                        pending.append(target)


@contextmanager
def second_writer(relay, after, paths, catalog, **options):
    """Builds as on another machine, while the request of that number waits until it is done or is kept waiting."""
    turns, builds, home = itertools.count(), [], Path(tempfile.mkdtemp())
    homes, is_waiting = iter([home / "first", home / "second"]), threading.Event()

    def start():
        builds.append(pool.submit(jaxa_stac.build, paths, catalog, workers=1, **options))

    def hold(request):
        if next(turns) == after:
            start()
            while not is_waiting.is_set() and wait(builds, 0.01).not_done:
                pass
        elif builds and request.command == "GET" and request.key.endswith(".lock"):
            is_waiting.set()

    with (
        ThreadPoolExecutor(1) as pool,
        patch("jaxa_stac.catalog.write.opening.cache_folder", lambda: next(homes)),
        patch.object(lease, "SECONDS", 6),
    ):
        relay.fault = hold
        try:
            yield
        finally:
            relay.fault = lambda request: None
        if not builds:
            start()
        builds[0].result()
    shutil.rmtree(home)
