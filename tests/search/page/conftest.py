"""One synthetic catalog, served behind a reverse proxy on loopback, and a browser."""

import json
import threading
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from scripts.browser import chromium, chromium_path
from scripts.servers import stac_api
from tests.search import catalogs
from tests.search.page import sample


@pytest.fixture(scope="package")
def server(tmp_path_factory, cache_home):
    folder = catalogs.write(tmp_path_factory.mktemp("page"), sample.ITEMS)
    (folder / "tiles/shelf/thumbnail.png").write_bytes(sample.PICTURE.read_bytes())
    (folder / "tiles/shelf/dsm.tif").write_bytes(b"heights")
    (folder / "tiles/shelf/conformance.json").write_text(json.dumps(sample.REPORT))
    with stac_api(folder, "--workers", "1") as url:
        yield url


@pytest.fixture(scope="package")
def proxy(server):
    """It publishes the server under /stac/, which it tells the server, and under /silent/, which it does not."""

    class Forward(BaseHTTPRequestHandler):
        def forward(self):
            _, prefix, path = self.path.split("/", 2)
            if prefix not in ("stac", "silent"):
                return self.send_error(404)
            headers = {name: value for name, value in self.headers.items() if name != "Host"}
            if prefix == "stac":
                headers |= {"X-Forwarded-Host": self.headers["Host"], "X-Forwarded-Prefix": "/stac"}
            with closing(HTTPConnection(server.removeprefix("http://"))) as upstream:
                upstream.request(
                    self.command, f"/{path}", self.rfile.read(int(self.headers["Content-Length"] or 0)), headers
                )
                answer = upstream.getresponse()
                self.send_response_only(answer.status)
                for header in answer.getheaders():
                    self.send_header(*header)
                self.end_headers()
                return self.wfile.write(answer.read())

        do_GET = do_POST = forward  # noqa: N815

    with ThreadingHTTPServer(("127.0.0.1", 0), Forward) as front:
        threading.Thread(target=front.serve_forever, args=[0.05]).start()
        yield f"http://127.0.0.1:{front.server_port}"
        front.shutdown()


@pytest.fixture(scope="module")
def tab():
    """One for all the tests, since each new one costs Chromium seconds."""
    if not chromium_path():
        pytest.skip("no Chromium on PATH")
    with chromium() as browser:
        yield browser.new_page(has_touch=True, permissions=["clipboard-read", "clipboard-write"])


@pytest.fixture
def visit(tab, proxy):
    """Opens the page. Afterwards it must have raised nothing, broken no policy, and stayed under its prefix."""
    trouble = []

    def open_page(query="", prefix="stac", width=1000):
        root = f"{proxy}/{prefix}/"
        tab.goto("about:blank")
        tab.set_viewport_size({"width": width, "height": 640})
        for event, listener in {
            "pageerror": lambda error: trouble.append(error),
            "console": lambda message: "Failed to load" in message.text or trouble.append(message.text),
            "request": lambda request: request.url.startswith((root, "data:")) or trouble.append(request.url),
        }.items():
            tab.on(event, listener)
            listeners.callback(tab.remove_listener, event, listener)
        tab.goto(root + query)
        return tab

    with ExitStack() as listeners:
        yield open_page
    assert trouble == []
