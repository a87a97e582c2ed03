"""What a browser sees at `/graphql`."""

from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route

from core.settings import Settings
from datasources.services import open_services
from gateway.explorer.personas import link_secret, personas

ROUTES = [Route("/explorer/personas", personas)]


async def page(request: Request) -> Response:
    return HTMLResponse(
        "<!doctype html><title>Moim</title><p>Send GraphQL operations to this address.",
        headers={"cache-control": "no-store"},
    )


async def banner(settings: Settings, url: str) -> list[str]:
    """The lines to print at start. The secret is in the fragment, which no browser sends on."""
    if not settings.demo:
        return []
    async with open_services(settings) as services:
        secret = link_secret(services.keys)
    return ["Explore it as any persona (keep this link private):", f"  {url}#key={secret}"]
