"""The unrelated user, in a process of its own so that making the abuse cannot delay it.

`probe.py PORT TOKEN BODY` asks for as many seconds as each line of its input says. It answers each
line with one of JSON: the waits in milliseconds, and the failures.
"""

import json
import socket
import sys
import time

_INTERVAL = 0.01


class _Probe:
    def __init__(self, port: int, token: str, body: str) -> None:
        self._port = port
        self._socket: socket.socket | None = None
        self._request = (
            f"POST /graphql HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer {token}\r\n"
            f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n{body}"
        ).encode()

    def run(self, seconds: float) -> dict[str, list[float] | list[str]]:
        waits: list[float] = []
        failures: list[str] = []
        end = time.perf_counter() + seconds
        while (began := time.perf_counter()) < end:
            try:
                self._ask()
            except OSError as error:
                failures.append(repr(error)[:300])
                self._close()
            wait = time.perf_counter() - began
            time.sleep(max(0, _INTERVAL - wait))
            # The requests that fell due meanwhile count too, or a long stall would be one sample.
            while wait > 0:
                waits.append(wait * 1000)
                wait -= _INTERVAL
        self._close()
        return {"waits": waits, "failures": failures}

    def _ask(self) -> None:
        self._socket = self._socket or socket.create_connection(("127.0.0.1", self._port), 30)
        self._socket.sendall(self._request)
        answer = b""
        while not answer.endswith((b"}}", b"]}")):
            if not (more := self._socket.recv(65_536)):
                raise ConnectionError(f"closed after {answer[-200:]!r}")
            answer += more
        if not answer.startswith(b"HTTP/1.1 200") or b'"errors"' in answer or b"null" in answer:
            raise ConnectionError(answer.partition(b"\r\n\r\n")[2].decode())

    def _close(self) -> None:
        if self._socket:
            self._socket.close()
        self._socket = None


if __name__ == "__main__":
    probe = _Probe(int(sys.argv[1]), sys.argv[2], sys.argv[3])
    for line in sys.stdin:
        print(json.dumps(probe.run(float(line))), flush=True)
