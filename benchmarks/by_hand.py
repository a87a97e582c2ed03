"""The limit: Starlette and asyncpg with no GraphQL, no token and no rule."""

import gc
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any

import asyncpg
import orjson
import uvicorn
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route, WebSocketRoute
from starlette.websockets import WebSocket, WebSocketDisconnect

_PLACES = """
    SELECT id, name, address, lat, lng, review_count FROM places
    WHERE guide_id = $1 AND status = 'ACTIVE' ORDER BY sort_name, id LIMIT 50
"""
_REVIEWS = """
    SELECT p.id, r.id, r.tier, r.body, r.author_id FROM unnest($1::uuid[]) p(id), LATERAL (
        SELECT * FROM reviews WHERE place_id = p.id AND hidden_at IS NULL
        ORDER BY created_at DESC, id DESC LIMIT 5) r
"""
_AUTHORS = "SELECT id, nickname FROM guide_members WHERE id = ANY($1)"


async def guide_page(request: Request) -> Response:
    guide = orjson.loads(await request.body())["variables"]["id"].removeprefix("Guide_")
    async with request.state.pool.acquire() as db:
        places = await db.fetch(_PLACES, guide)
        reviews = await db.fetch(_REVIEWS, [place[0] for place in places])
        members = await db.fetch(_AUTHORS, list({review[4] for review in reviews}))
    authors = {key: {"id": f"GuideAuthor_{key.hex}", "nickname": name} for key, name in members}
    written: dict[Any, list[Any]] = {place[0]: [] for place in places}
    for place, key, tier, body, author in reviews:
        review = {"id": f"Review_{key.hex}", "tier": tier, "body": body, "author": authors[author]}
        written[place].append(review)
    nodes = [
        {
            "id": f"Place_{key.hex}",
            "name": name,
            "address": address,
            "lat": lat,
            "lng": lng,
            "stats": {"reviewCount": count},
            "reviews": {"nodes": written[key]},
        }
        for key, name, address, lat, lng, count in places
    ]
    answer = orjson.dumps({"data": {"guide": {"places": {"nodes": nodes}}}})
    return Response(answer, media_type="application/json")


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


async def _no_reset(connection: Any) -> None:
    """As in Moim's pool, which saves a round trip."""


@asynccontextmanager
async def lifespan(app: Starlette) -> AsyncIterator[dict[str, Any]]:
    settings = {"jit": "off", "plan_cache_mode": "force_generic_plan", "random_page_cost": "1.1"}
    async with asyncpg.create_pool(sys.argv[1], reset=_no_reset, server_settings=settings) as pool:
        # The collector is set as in a worker of Moim's.
        gc.freeze()
        gc.set_threshold(50_000)
        yield {"pool": pool, "rooms": {}}


if __name__ == "__main__":
    routes = [
        Route("/graphql", guide_page, methods=["POST"]),
        Route("/rooms/{room}", broadcast, methods=["POST"]),
        WebSocketRoute("/rooms/{room}", listen),
    ]
    app = Starlette(routes=routes, lifespan=lifespan)
    uvicorn.run(app, port=int(sys.argv[2]), log_level="warning", ws_per_message_deflate=False)
