"""An S3 server on loopback. It has a process of its own, as GDAL holds the interpreter's lock while it waits."""

import os
import subprocess
import sys
import uuid

import pytest

_SERVER = """
import logging, sys
from moto.server import ThreadedMotoServer
logging.disable()
server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
server.start()
print(server.get_host_and_port()[1], flush=True)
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
        self.url, self.web_url = f"s3://{self.name}", f"{endpoint}/{self.name}"
        client.create_bucket(Bucket=self.name)
        rule = f'{{"Effect": "Allow", "Principal": "*", "Action": "s3:*", "Resource": "arn:aws:s3:::{self.name}/*"}}'
        client.put_bucket_policy(Bucket=self.name, Policy=f'{{"Version": "2012-10-17", "Statement": [{rule}]}}')

    def put(self, key, data):
        self.client.put_object(Bucket=self.name, Key=key, Body=data)

    def get(self, key):
        return self.client.get_object(Bucket=self.name, Key=key)["Body"].read()

    def listing(self):
        return [each["Key"] for each in self.client.list_objects_v2(Bucket=self.name).get("Contents", ())]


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
