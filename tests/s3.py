"""An S3 server on loopback. It has a process of its own, as GDAL holds the interpreter's lock while it waits."""

import os
import subprocess
import sys
import threading
import uuid
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import parse_qs, unquote, urlsplit

import pytest

# S3 judges a condition and writes in one step. moto does so only if it takes one request at a time.
_SERVER = """
import logging, sys, threading
from moto.moto_server.werkzeug_app import DomainDispatcherApplication, create_backend_app
from werkzeug.serving import make_server
logging.disable()
moto, turn = DomainDispatcherApplication(create_backend_app), threading.Lock()
def one_at_a_time(*request):
    with turn:
        return list(moto(*request))
server = make_server("127.0.0.1", 0, one_at_a_time, threaded=True)
threading.Thread(target=server.serve_forever, daemon=True).start()
print(server.port, flush=True)
sys.stdin.read()
"""


@pytest.fixture(scope="session")
def s3_server():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    environment = {**os.environ, "AWS_EC2_METADATA_DISABLED": "true"}
    with subprocess.Popen([sys.executable, "-c", _SERVER], env=environment, **pipes) as server:
        yield f"http://127.0.0.1:{int(server.stdout.readline())}"


class Bucket:
    def __init__(self, client, endpoint):
        self.client, self.name = client, f"bucket-{uuid.uuid4().hex[:8]}"
        self.endpoint, self.url, self.web_url = endpoint, f"s3://{self.name}", f"{endpoint}/{self.name}"
        client.create_bucket(Bucket=self.name)
        rule = f'{{"Effect": "Allow", "Principal": "*", "Action": "s3:*", "Resource": "arn:aws:s3:::{self.name}/*"}}'
        client.put_bucket_policy(Bucket=self.name, Policy=f'{{"Version": "2012-10-17", "Statement": [{rule}]}}')

    def put(self, key, data):
        self.client.put_object(Bucket=self.name, Key=key, Body=data)

    def get(self, key):
        return self.client.get_object(Bucket=self.name, Key=key)["Body"].read()

    def head(self, key):
        return self.client.head_object(Bucket=self.name, Key=key)

    def listing(self):
        return [each["Key"] for each in self.client.list_objects_v2(Bucket=self.name).get("Contents", ())]

    def contents(self, prefix="stac/"):
        return {key.removeprefix(prefix): self.get(key) for key in self.listing() if key.startswith(prefix)}


@pytest.fixture
def bucket(s3_server, monkeypatch):
    """A new, public bucket. The environment leads every S3 client to its server, with dummy credentials."""
    import boto3

    for name in list(os.environ):
        if name.upper().startswith(("AWS_", "FSSPEC_")) or name.upper().endswith("_PROXY"):
            monkeypatch.delenv(name)
    settings = {
        "AWS_ENDPOINT_URL": s3_server,
        "AWS_ACCESS_KEY_ID": "dummy",
        "AWS_SECRET_ACCESS_KEY": "dummy",
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        # For GDAL.
        "AWS_S3_ENDPOINT": s3_server.removeprefix("http://"),
        "AWS_HTTPS": "NO",
        "AWS_VIRTUAL_HOSTING": "FALSE",
    }
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    client = boto3.client("s3", endpoint_url=s3_server, aws_access_key_id="dummy", aws_secret_access_key="dummy")
    yield Bucket(client, s3_server)
    client.close()


CUT_BEFORE, CUT_AFTER = "cut before it is carried out", "cut before the answer"


class _Relay(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *arguments):
        pass

    def relay(self):
        url = urlsplit(self.path)
        self.key, self.query = unquote(url.path[1:].partition("/")[2]), parse_qs(url.query, keep_blank_values=True)
        self.body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.requests.append(self.seen())
        fault = self.server.fault(self)
        if isinstance(fault, tuple):
            body = f"<Error><Code>{fault[1]}</Code><Message>dummy</Message></Error>".encode()
            self.answer(fault[0], [("Content-Length", len(body))], body)
        elif fault != CUT_BEFORE:
            with closing(HTTPConnection(self.server.target)) as connection:
                headers = {name: each for name, each in self.headers.items() if name != "Expect"}
                connection.request(self.command, self.path, self.body, headers)
                answer = connection.getresponse()
                body = answer.read()
            self.server.carried_out(self, answer.status)
            if fault != CUT_AFTER:
                self.answer(answer.status, [each for each in answer.getheaders() if each[0] != "Connection"], body)
        self.close_connection = True

    do_GET = do_HEAD = do_PUT = do_POST = do_DELETE = relay  # noqa: N815

    def seen(self):
        return SimpleNamespace(command=self.command, key=self.key, query=self.query, headers=self.headers)

    def answer(self, status, headers, body):
        with suppress(ConnectionError):
            self.send_response_only(status)
            for name, value in (*headers, ("Connection", "close")):
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(b"" if self.command == "HEAD" else body)


@contextmanager
def relaying(endpoint):
    """A server in front of S3 that notes each request. Its `fault` gives None, a cut, or a status and a code."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Relay) as server:
        server.target, server.url = endpoint.removeprefix("http://"), f"http://127.0.0.1:{server.server_port}"
        server.requests, server.fault, server.carried_out = [], lambda request: None, lambda *_: None
        server.socket.listen(64)
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()


@pytest.fixture
def pauses(monkeypatch):
    """botocore's pauses between attempts, noted instead of made."""
    monkeypatch.setattr("botocore.endpoint.time", SimpleNamespace(sleep=(noted := []).append))
    return noted


@pytest.fixture
def relay(bucket, monkeypatch, pauses):
    with relaying(bucket.endpoint) as server:
        monkeypatch.setenv("AWS_ENDPOINT_URL", server.url)
        yield server
