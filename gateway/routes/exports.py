"""Downloads of a person's data."""

from starlette.routing import Route

ROUTES: list[Route] = []
