"""Servers with empty storage of their own: a folder, or a bucket on a local stand-in for S3."""

import os
import re
import secrets
import threading

import httpx2
import pytest


class Folder:
    def __init__(self, path):
        self.path = path
        self.settings = {"data": path}

    def holds(self, file_id):
        """How many objects of a file are stored."""
        return len(list(self.path.glob(f"files/*/{file_id[-32:]}.*")))

    def fail(self):
        (self.path / "files").write_text("A file where the folder should be.")


class Bucket:
    def __init__(self, http):
        self.http = http
        self.name = f"moim-{secrets.token_hex(4)}"
        self.settings = {"files_url": f"s3://{self.name}/uploads"}
        http.put(f"/{self.name}").raise_for_status()

    def holds(self, file_id):
        listing = self.http.get(f"/{self.name}", params={"prefix": "uploads/"}).text
        return len(re.findall(f"<Key>uploads/../{file_id[-32:]}", listing))

    def fail(self):
        self.http.delete(f"/{self.name}").raise_for_status()


@pytest.fixture(scope="session")
def s3_url():
    from moto.moto_server.werkzeug_app import create_backend_app
    from werkzeug.serving import make_server

    server = make_server("127.0.0.1", 0, create_backend_app("s3"), threaded=True)
    thread = threading.Thread(target=server.serve_forever, args=(0.05,))
    thread.start()
    yield f"http://127.0.0.1:{server.port}"
    server.shutdown()
    thread.join()


@pytest.fixture
def aws_environment(monkeypatch):
    """Names an endpoint and keys outright, so that the client looks for them nowhere else."""

    def point_at(url):
        for name in list(os.environ):
            if name.upper().startswith("AWS_") or name.upper().endswith("_PROXY"):
                monkeypatch.delenv(name)
        for name, value in {
            "AWS_ENDPOINT_URL": url,
            "AWS_METADATA_ENDPOINT": url,
            "AWS_ALLOW_HTTP": "true",
            "AWS_REGION": "us-east-1",
            "AWS_ACCESS_KEY_ID": "test",
            "AWS_SECRET_ACCESS_KEY": "test",
        }.items():
            monkeypatch.setenv(name, value)

    return point_at


@pytest.fixture(params=["disk", "s3"])
def storage(request, tmp_path, aws_environment):
    if request.param == "disk":
        yield Folder(tmp_path)
        return
    aws_environment(url := request.getfixturevalue("s3_url"))
    credential = "AWS4-HMAC-SHA256 Credential=test/20260101/us-east-1/s3/aws4_request"
    with httpx2.Client(
        base_url=url, headers={"authorization": credential}, trust_env=False
    ) as http:
        yield Bucket(http)
