"""What both stand-ins share: a server in the test's event loop, faults, and webhooks."""

import asyncio
import re
import secrets
import socket
from contextlib import asynccontextmanager, nullcontext

import uvicorn
from starlette.requests import Request
from starlette.responses import JSONResponse


class Refusal(Exception):
    def __init__(self, status, body):
        self.status, self.body = status, body


def route(method, pattern):
    def mark(handler):
        handler.route = (method, re.compile(pattern.replace("{}", "([^/]+)")))
        return handler

    return mark


def new_id(prefix):
    return f"{prefix}_{secrets.token_hex(10)}"


class StandIn:
    name: str

    def __init__(self):
        self.clock = None
        self.calls = []
        self.events = []
        """Webhooks not yet sent."""
        self.fault = None
        """(n, done): call n fails, after it has taken effect if `done`."""
        self.down = False
        self.during_call = None
        """Awaited while each call is being answered."""
        self.bugs = []
        handlers = (getattr(type(self), name) for name in dir(type(self)))
        self._routes = [(*one.route, one) for one in handlers if hasattr(one, "route")]

    def fail_call(self, number, *, done):
        self.fault = (len(self.calls) + number, done)

    def take_events(self):
        taken, self.events = self.events, []
        return taken

    async def send(self, moim, event):
        body, headers = self.signed(event)
        return await moim.http.post(f"/webhooks/{self.name}", content=body, headers=headers)

    async def deliver(self, moim):
        """Sends webhooks and runs their jobs, until none are left."""
        while events := self.take_events():
            for event in events:
                assert (await self.send(moim, event)).status_code == 200
            await moim.run_queued()

    async def __call__(self, scope, receive, send):
        request = Request(scope, receive)
        body = await request.body()
        self.calls.append(f"{request.method} {request.url.path}")
        failing = self.fault and self.fault[0] == len(self.calls)
        if self.during_call:
            await self.during_call()
        status, answer = 500, {"error": {"type": "api_error"}}
        try:
            if not self.down and (not failing or self.fault[1]):
                result = self.answer(request, body, *self._handler(request))
                status, answer = (status, answer) if failing else (200, result)
        except Refusal as refusal:
            status, answer = (status, answer) if failing else (refusal.status, refusal.body)
        except Exception as bug:
            self.bugs.append(bug)
        await JSONResponse(answer, status, {"stripe-should-retry": "false"})(scope, receive, send)

    def _handler(self, request):
        for method, pattern, handler in self._routes:
            if method == request.method and (match := pattern.fullmatch(request.url.path)):
                return handler, match.groups()
        raise LookupError(self.calls[-1])


class _Server(uvicorn.Server):
    def capture_signals(self):
        return nullcontext()

    async def main_loop(self):
        await self.stop.wait()

    async def shutdown(self, sockets=None):
        for server in self.servers:
            server.close()
        for connection in list(self.server_state.connections):
            connection.shutdown()
        await asyncio.sleep(0)


@asynccontextmanager
async def serving(stand_in):
    config = uvicorn.Config(stand_in, lifespan="off", log_config=None, ws="none", interface="asgi3")
    server = _Server(config)
    server.stop = asyncio.Event()
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        stand_in.url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        task = asyncio.create_task(server.serve([listener]))
        try:
            yield stand_in
        finally:
            server.stop.set()
            await task
    if stand_in.bugs:
        raise stand_in.bugs[0]
