"""Finds the document that a request names, and refuses those that are not trusted."""

import re
from collections import OrderedDict

from core.errors import ApiError, Code, Reason
from datasources import documents
from datasources.services import Services
from gateway.operations.manifests import TrustedDocuments, plain_id, sha256
from gateway.operations.request import Request, bad_request

_KEPT_CHARACTERS = 1_000_000
_HASH = re.compile("[0-9a-f]{64}")


class Persisted:
    def __init__(self, services: Services) -> None:
        self.trusted = TrustedDocuments(services.settings.trusted_documents)
        self._only_trusted = services.settings.only_trusted_documents
        self._store = services.store
        self._registered: OrderedDict[str, str] = OrderedDict()
        self._kept = 0

    def check_text(self, text: str) -> None:
        """Comes before parsing, so that other documents cost nothing."""
        if self._only_trusted and text not in self.trusted.texts:
            raise ApiError(
                Code.DOCUMENT_NOT_TRUSTED,
                Reason("DOCUMENT_NOT_TRUSTED", "This server runs only trusted documents."),
            )

    async def fill_in(self, request: Request, name: str) -> bool:
        """Sets the request's text. Returns whether it is one to `register`, if it proves valid."""
        name = plain_id(name)
        # Apollo's socket link always sends text too, and prints it unlike the manifest does.
        if trusted := self.trusted.by_id.get(name):
            request.query = trusted
            return False
        if request.query:
            self.check_text(request.query)
            if self._only_trusted:
                return False
            if sha256(request.query) != name:
                raise bad_request(
                    Reason(
                        "DOCUMENT_ID_MISMATCH",
                        "The id is not trusted, and is not the SHA-256 of `query`.",
                    )
                )
            return True
        if self._only_trusted or not (text := await self._find(name)):
            # Older clients look for this very message.
            raise ApiError(
                Code.PERSISTED_QUERY_NOT_FOUND,
                Reason("PERSISTED_QUERY_NOT_FOUND", "PersistedQueryNotFound"),
            )
        request.query = text
        return False

    async def register(self, text: str) -> None:
        digest = sha256(text)
        self._keep(digest, text)
        await documents.share(self._store, digest, text)

    async def _find(self, digest: str) -> str | None:
        if text := self._registered.get(digest):
            self._registered.move_to_end(digest)
        elif _HASH.fullmatch(digest) and (text := await documents.find(self._store, digest)):
            self._keep(digest, text)
        return text

    def _keep(self, digest: str, text: str) -> None:
        if digest in self._registered or len(text) > _KEPT_CHARACTERS // 10:
            return
        self._registered[digest] = text
        self._kept += len(digest) + len(text)
        while self._kept > _KEPT_CHARACTERS:
            self._kept -= sum(map(len, self._registered.popitem(last=False)))
