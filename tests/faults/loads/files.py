"""Pictures, each of its own size, that become their uploaders' reading photos."""

import io

from PIL import Image

from tests.faults.clients import Unexpected
from tests.support.files import picture, send_file


class Files:
    def __init__(self, world):
        self._clients, self._findings = world.clients, world.findings
        self.sizes = {}

    async def upload(self, user, first=None):
        size = (16 + len(self.sizes) % 100, 12)

        async def attempt(endpoint):
            response = await send_file(user.at(endpoint), picture(size))
            if response.status_code not in (201, 429, 503):
                raise Unexpected(f"an upload got {response.status_code}: {response.text}")
            return response.json().get("id")

        id = await self._clients.retry(attempt, first)
        self.sizes[id] = size
        self._clients.counts["uploads"] += 1
        return id

    async def check(self, image):
        """`image` has an `id` and a `url`. Any server must have its bytes."""

        async def attempt(endpoint):
            response = await endpoint.http.get("/files/" + image["url"].partition("/files/")[2])
            return response.status_code != 503 and response

        response = await self._clients.retry(attempt)
        found = response.is_success and Image.open(io.BytesIO(response.content)).size
        problem = f"the picture {image['id']} came back as {found or response.status_code}"
        self._findings.require("writes", found == self.sizes[image["id"]], problem)
