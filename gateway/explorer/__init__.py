"""What a browser sees at `/graphql`: GraphiQL, with examples and the demo's personas."""

from starlette.routing import Route

from core.settings import Settings
from datasources.services import open_services
from gateway.explorer.assets import local_asset
from gateway.explorer.pages import own_file, page
from gateway.explorer.personas import link_secret, personas

__all__ = ["ROUTES", "banner", "page"]

ROUTES = [
    Route("/explorer/personas", personas),
    Route("/explorer/assets/{name:path}", local_asset),
    Route("/explorer/{name}", own_file),
]


async def banner(settings: Settings, url: str) -> list[str]:
    """The lines to print at start. The secret is in the fragment, which no browser sends on."""
    if not (settings.demo and settings.explorer):
        return []
    async with open_services(settings) as services:
        secret = link_secret(services.keys)
    return ["Explore it as any persona (keep this link private):", f"  {url}#key={secret}"]
