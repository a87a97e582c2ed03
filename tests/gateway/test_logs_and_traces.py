"""What a request leaves in the log and at a trace collector."""

import json
import logging
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from uuid import uuid4

import pytest
import structlog
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest

from core.settings import Settings
from gateway import jobs
from gateway.logs import configure_logs
from gateway.observing.traces import tracer_of
from tests.support.raw import Raw
from tests.support.transports import send_over

SECRET = "moim_" + "Zq3x" * 10


@pytest.fixture
def written(capsys, monkeypatch):
    """Call it to configure the log. What that returns gives the lines since it was last called."""
    config, root = structlog.get_config(), logging.getLogger()
    level = root.level

    def configure():
        monkeypatch.setattr(root, "handlers", [])
        configure_logs(Settings())
        return lambda: [json.loads(line) for line in capsys.readouterr().err.splitlines()]

    yield configure
    structlog.configure(**config)
    root.setLevel(level)
    logging.captureWarnings(False)


def test_each_line_is_json_and_masked_whatever_it_holds(written):
    lines = written()
    try:
        raise ValueError(f'"{SECRET}"\nFailing row contains (1, my "diary")')
    except ValueError:
        fields = {"pin": 482193, "body": [{"accessToken": "abc", SECRET: b"x"}], "big": 10**30}
        structlog.get_logger().exception("한글 \ud800", phone="010-1234-5678", **fields)
        logging.getLogger("library").exception("sent %s", SECRET)
    ours, theirs = lines()
    assert (ours["level"], ours["event"]) == ("error", "한글 \\ud800")
    assert (ours["pin"], ours["phone"]) == ("****", "010-****-5678")
    assert ours["body"] == [{"accessToken": "****", "****": "b'x'"}]
    assert (theirs["logger"], theirs["event"]) == ("library", "sent ****")
    for line in (ours, theirs):
        assert line["exception"].endswith("Failing row contains ****")
        assert line["timestamp"].endswith("Z")
        assert SECRET not in str(line)
        assert "diary" not in str(line)


async def test_lines_carry_the_id_of_their_request(moim, start, written, monkeypatch):
    async def failing(*_):
        logging.getLogger("library").warning("about to fail")
        raise ValueError

    chatty, lines = await start(log_operations_over_ms=0), written()
    query = 'query Peek { node(id: "private words") { id } }'
    await moim.visitor.send(query)
    assert lines() == []
    response = await chatty.http.post("/graphql", json={"query": query})
    (line,) = lines()
    assert line["request_id"] == response.headers["x-request-id"]
    assert (line["name"], line["field"], line["errors"]) == ("Peek", "node", ["BAD_USER_INPUT"])
    assert "private" not in str(line)

    monkeypatch.setattr("gateway.operations.engine.execute", failing)
    for transport in ("post", "socket"):
        (error,) = (await send_over(transport, moim.visitor, query))["errors"]
        assert [line["request_id"] for line in lines()] == [error["extensions"]["requestId"]] * 2


@pytest.fixture
def collector(monkeypatch):
    """A stand-in for an OTLP collector, with the bodies that it was sent."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            server.bodies.append(self.rfile.read(int(self.headers["content-length"])))
            self.send_response(200)
            self.end_headers()

        def log_message(self, *_):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.bodies, server.url = [], f"http://127.0.0.1:{server.server_port}/v1/traces"
        thread = threading.Thread(target=server.serve_forever, args=(0.02,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


async def test_a_trace_joins_the_callers_and_holds_nothing_private(collector, start, room):
    moim, trace_id = await start(traces_url=collector.url), uuid4().hex
    owner = room.owner.at(moim)
    say = f"""mutation Say {{
      sendChatMessage(input: {{ spaceId: "{room.id}", content: "my diary" }}) {{ __typename }}
    }}"""
    await owner.send(say, headers={"traceparent": f"00-{trace_id}-00f067aa0ba902b7-01"})
    await send_over("socket", moim.visitor, "{ viewer { email } }")
    await moim.http.get("/share/a-secret-link?code=a-secret-code")
    await moim.http.get("/healthz")

    async def fail(services):
        raise ValueError("my diary")

    with pytest.raises(ValueError, match="diary"), structlog.testing.capture_logs():
        await jobs._observed("fail", fail, moim.services)
    await tracer_of(moim.services).aclose()

    spans = {
        span.name: span
        for body in collector.bodies
        for process in ExportTraceServiceRequest.FromString(body).resource_spans
        for scope in process.scope_spans
        for span in scope.spans
    }
    request, operation = spans["POST /graphql"], spans["mutation sendChatMessage"]
    assert (request.trace_id.hex(), request.parent_span_id.hex()) == (trace_id, "00f067aa0ba902b7")
    assert operation.parent_span_id == request.span_id
    assert spans["COMMIT"].parent_span_id == operation.span_id
    assert "UNAUTHENTICATED" in str(spans["query viewer"].attributes)
    assert spans["job fail"].status.code == 2
    assert [name for name in spans if name.startswith("GET")] == ["GET /share/{token}"]
    for private in ("my diary", "a-secret", owner.token):
        assert private.encode() not in b"".join(collector.bodies)


async def test_malformed_requests_cannot_fill_the_log(moim, written, monkeypatch):
    monkeypatch.setattr("gateway.logs._CLIENT_MISTAKES._told", {})
    lines = written()
    for _ in range(3):
        raw = await Raw.open(moim, b"\0 is no request\r\n\r\n")
        assert b" 400 " in await raw.reader.readline()
    assert [line["event"] for line in lines()] == ["Invalid HTTP request received."]
