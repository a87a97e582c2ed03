"""The payment providers' webhooks."""

from starlette.routing import Route

ROUTES: list[Route] = []
