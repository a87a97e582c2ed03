"""The third-party files that the page loads: from a CDN, or from a folder of npm packages."""

import asyncio
import base64
import hashlib
from dataclasses import dataclass
from pathlib import Path

from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response

from core.settings import Settings

CDN = "https://cdn.jsdelivr.net/npm/"


@dataclass(frozen=True)
class Asset:
    package: str
    version: str
    path: str
    integrity: str

    @property
    def release(self) -> str:
        return f"{self.package}@{self.version}"

    @property
    def name(self) -> str:
        return f"{self.release}/{self.path}"

    def url(self, settings: Settings) -> str:
        return ("explorer/assets/" if settings.explorer_assets else CDN) + self.name


# In the order they must run. GraphiQL 4 and React 18 are the last to ship as single files, and a
# hash can only cover a file that the page names itself.
ASSETS = (
    Asset(
        "graphiql",
        "4.1.2",
        "dist/style.css",
        "sha384-1el1QShFBnnXTx9x/Cprg82hZWKt0ry29OAYIXt05swbi0KcZDFoj0CWguMpopJr",
    ),
    Asset(
        "react",
        "18.3.1",
        "umd/react.production.min.js",
        "sha384-DGyLxAyjq0f9SPpVevD6IgztCFlnMF6oW/XQGmfe+IsZ8TqEiDrcHkMLKI6fiB/Z",
    ),
    Asset(
        "react-dom",
        "18.3.1",
        "umd/react-dom.production.min.js",
        "sha384-gTGxhz21lVGYNMcdJOyq01Edg0jhn/c22nsx0kyqP0TxaV5WVdsSH1fSDUf5YJj1",
    ),
    Asset(
        "graphql-ws",
        "6.4.3",
        "umd/graphql-ws.min.js",
        "sha384-J9+RiBNTZnsfSyI26ldex8XUST2gYrMyZYYym2CBSTaJJEZWfTJJO73bUGJPsw+1",
    ),
    Asset(
        "graphiql",
        "4.1.2",
        "dist/index.umd.js",
        "sha384-9XdHu7ajgGJziD4J1zNBKQ842Q/+zZfDv+ib1eMhZWBH6hPAs806x+Jbcf0yNO6B",
    ),
)
INSTALL = "npm install --prefix DIR " + " ".join(sorted({one.release for one in ASSETS}))


async def local_asset(request: Request) -> Response:
    """Serves the pinned files and nothing else. The page shows the text of a refusal."""
    settings: Settings = request.app.state.services.settings
    asset = next((one for one in ASSETS if one.name == request.path_params["name"]), None)
    if asset is None or settings.explorer_assets is None or not settings.explorer:
        return PlainTextResponse("Not Found", 404)
    return await asyncio.to_thread(_from_folder, settings.explorer_assets, asset)


def _from_folder(folder: Path, asset: Asset) -> Response:
    packages = folder / "node_modules" if (folder / "node_modules").is_dir() else folder
    place = f"{asset.package}/{asset.path} in MOIM_EXPLORER_ASSETS"
    try:
        content = (packages / asset.package / asset.path).read_bytes()
    except OSError as error:
        return PlainTextResponse(f"Cannot read {place}: {error.strerror}.", 404)
    digest = base64.b64encode(hashlib.sha384(content).digest()).decode()
    if f"sha384-{digest}" != asset.integrity:
        return PlainTextResponse(f"{place} is not the file of {asset.release}.", 409)
    media = "text/css" if asset.path.endswith(".css") else "text/javascript"
    headers = {"cache-control": "public, max-age=31536000, immutable"}
    return Response(content, headers=headers, media_type=media)
