"""The pictures of the starter stickers."""

from starlette.routing import Route

ROUTES: list[Route] = []
