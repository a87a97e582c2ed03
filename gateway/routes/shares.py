"""The page behind a share link."""

from starlette.routing import Route

ROUTES: list[Route] = []
