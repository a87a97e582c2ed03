"""The limit for sockets: Starlette sends the same text to a room, with no token and no rule."""

import gc
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route, WebSocketRoute
from starlette.websockets import WebSocket, WebSocketDisconnect


async def listen(socket: WebSocket) -> None:
    await socket.accept()
    room = socket.state.rooms.setdefault(socket.path_params["room"], [])
    room.append(socket)
    with suppress(WebSocketDisconnect):
        await socket.receive_text()
    room.remove(socket)


async def broadcast(request: Request) -> Response:
    text = (await request.body()).decode()
    for socket in request.state.rooms[request.path_params["room"]]:
        await socket.send_text(text)
    return Response("{}")


@asynccontextmanager
async def lifespan(app: Starlette) -> AsyncIterator[dict[str, Any]]:
    # The collector is set as in a worker of Moim's.
    gc.freeze()
    gc.set_threshold(50_000)
    yield {"rooms": {}}


if __name__ == "__main__":
    routes = [
        Route("/rooms/{room}", broadcast, methods=["POST"]),
        WebSocketRoute("/rooms/{room}", listen),
    ]
    app = Starlette(routes=routes, lifespan=lifespan)
    uvicorn.run(app, port=int(sys.argv[1]), log_level="warning", ws_per_message_deflate=False)
