"""Who is asking."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from uuid import UUID

from core.errors import ApiError, unauthenticated
from datasources.accounts.queries import bearers
from datasources.accounts.tables import PlatformRole, UserKind
from datasources.reads import Reads


@dataclass(frozen=True, slots=True)
class Viewer:
    user_id: UUID | None = None
    kind: UserKind | None = None
    role: PlatformRole | None = None
    token_id: UUID | None = None
    token_digest: bytes | None = None
    scope_id: UUID | None = None
    """The one group that a weak sign-in opens."""
    parting: bool = False
    """Set only while a stream delivers what was committed before its reader's removal."""

    @property
    def full_account(self) -> bool:
        return self.kind is UserKind.ACCOUNT and self.scope_id is None

    @property
    def super_admin(self) -> bool:
        return self.role is PlatformRole.SUPER_ADMIN

    @property
    def admin(self) -> bool:
        return self.role in (PlatformRole.ADMIN, PlatformRole.SUPER_ADMIN)

    def reaches(self, group_id: UUID) -> bool:
        return self.scope_id is None or self.scope_id == group_id


SIGNED_OUT = Viewer()


def token_digest(token: str) -> bytes:
    """A token has 256 random bits, so a plain hash is enough."""
    return hashlib.sha256(token.encode(errors="replace")).digest()


async def identify_all(reads: Reads, digests: Sequence[bytes | None]) -> list[Viewer | ApiError]:
    """The holder of each token as our tables have them now. No token is the signed-out viewer."""
    now = reads.clock.now()
    viewers: list[Viewer | ApiError] = []
    for digest, bearer in zip(digests, await reads.optional(bearers, digests), strict=True):
        if digest is None:
            viewers.append(SIGNED_OUT)
        elif bearer is None or bearer.expires_at <= now:
            viewers.append(unauthenticated("The token is unknown, expired or revoked."))
        else:
            role = PlatformRole(bearer.role) if bearer.role and not bearer.scope_id else None
            kind = UserKind(bearer.kind)
            viewers.append(
                Viewer(bearer.user_id, kind, role, bearer.token_id, digest, bearer.scope_id)
            )
    return viewers


async def identify(reads: Reads, digest: bytes | None) -> Viewer:
    (viewer,) = await identify_all(reads, [digest])
    if isinstance(viewer, ApiError):
        raise viewer
    return viewer
