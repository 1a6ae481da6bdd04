"""A web server on the loopback address that serves ranges, counts what it sends, and fails on request."""

import base64
import re
import threading
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import NamedTuple

from tests.support import rule_ids

SECRET = "s3cr3t"


class Answer(NamedTuple):
    status: int
    headers: dict
    body: bytes = b""


def html(text, **headers):
    return Answer(200, {"Content-Type": "text/html", **headers}, text.encode())


class Handler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass

    def do_HEAD(self):
        self.answer(super().do_HEAD)

    def do_GET(self):
        self.answer(super().do_GET)

    def answer(self, as_usual):
        server, path = self.server, Path(self.translate_path(self.path))
        server.requests.append(self)
        fault = server.fault(self)
        if fault == "stall":
            server.closing.wait()
        elif isinstance(fault, Answer):
            self.send_answer(fault)
        elif isinstance(fault, int):
            self.send_error(fault)
        elif not path.is_file():
            as_usual()
        elif fault != "hang up":
            with suppress(ConnectionError):
                self.send_file(path, fault)

    def send_answer(self, answer):
        self.send_response_only(answer.status)
        for name, value in ({"Content-Length": len(answer.body)} | answer.headers).items():
            self.send_header(name, str(value))
        with suppress(ConnectionError):
            self.end_headers()
            self.wfile.write(answer.body if self.command == "GET" else b"")

    def send_file(self, path, fault):
        data = whole = path.read_bytes()
        wanted = fault != "no ranges" and re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        if wanted and int(wanted[1]) >= len(whole):
            self.send_answer(Answer(416, {"Content-Range": f"bytes */{len(whole)}"}))
            return
        self.send_response(206 if wanted else 200)
        if wanted:
            data = whole[int(wanted[1]) : int(wanted[2]) + 1]
            self.send_header("Content-Range", f"bytes {wanted[1]}-{int(wanted[1]) + len(data) - 1}/{len(whole)}")
        if fault != "no length":
            self.send_header("Content-Length", str(len(data)))
        self.send_header("ETag", f'"{path.stat().st_mtime_ns}"')
        self.end_headers()
        if self.command == "GET":
            self.server.sent.append(len(data))
            self.wfile.write(data[: len(data) // 2] if fault == "cut" else data)

    @property
    def login(self):
        return base64.b64decode(self.headers.get("Authorization", "").removeprefix("Basic ")).decode()


class Server(ThreadingHTTPServer):
    request_queue_size = 64

    def __init__(self, folder):
        super().__init__(("127.0.0.1", 0), partial(Handler, directory=folder))
        self.folder, self.url = folder, f"http://127.0.0.1:{self.server_port}"
        self.requests, self.sent = [], []
        self.fault = lambda request: None
        self.closing = threading.Event()


@contextmanager
def serving(folder, tls=None):
    with Server(folder) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
            server.url = server.url.replace("http", "https")
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
            thread.join()


def assert_incomplete(report, cause):
    assert (report.exit_code, rule_ids(report)) == (3, [])
    reasons = [each.reason for product in report.products for each in product.not_checked if each.incomplete]
    assert reasons
    assert all(cause in reason for reason in reasons), reasons
