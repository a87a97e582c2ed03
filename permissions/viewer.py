"""Who is asking."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from core.errors import ApiError, Reason, unauthenticated
from datasources.accounts.queries import Bearer, bearers, key_holders, sign_ins
from datasources.accounts.tables import PlanTier, PlatformRole, User, UserKind
from datasources.reads import Reads

API_KEY_PREFIX = "moimkey_"
_TOKEN_BYTES = hashlib.sha256().digest_size
_SIGN_IN_BYTES = 16
# An API key is scoped to no group at all, so whatever turns a weak sign-in away turns it away too.
_NO_GROUP = UUID(int=0)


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
    api_key: bool = False
    """Whether this is a server with the user's key. Only the spaces they own let it in."""

    @property
    def credential(self) -> bytes | None:
        """What `identify` takes to find this viewer again. Unlike a digest, it outlives a renewal.

        It is shorter than any digest, so no token that a caller sends can pass for one.
        """
        return self.token_id.bytes if self.token_id else self.token_digest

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
    """A token has 256 random bits, so a plain hash is enough.

    An API key's digest is one byte longer, which tells in which table to look for it.
    """
    digest = hashlib.sha256(token.encode(errors="replace")).digest()
    return b"k" + digest if token.startswith(API_KEY_PREFIX) else digest


def is_sign_in(credential: bytes) -> bool:
    """If not, it is the digest of a token or of an API key."""
    return len(credential) == _SIGN_IN_BYTES


async def identify_all(reads: Reads, digests: Sequence[bytes | None]) -> list[Viewer | ApiError]:
    """The holder of each digest or `Viewer.credential`, as our tables have them now.

    None is the signed-out viewer.
    """
    now = reads.clock.now()
    known: dict[bytes | None, Viewer | ApiError] = {None: SIGNED_OUT}
    for relation, size in ((bearers, _TOKEN_BYTES), (sign_ins, _SIGN_IN_BYTES)):
        if tokens := [one for one in digests if one and len(one) == size]:
            for digest, bearer in zip(tokens, await reads.many(relation, tokens), strict=True):
                known[digest] = _token_viewer(digest, bearer, now)
    if keys := [one for one in digests if one not in known and one is not None]:
        for digest, holder in zip(keys, await reads.many(key_holders, keys), strict=True):
            known[digest] = _key_viewer(digest, holder, now)
    return [known[digest] for digest in digests]


async def identify(reads: Reads, digest: bytes | None) -> Viewer:
    (viewer,) = await identify_all(reads, [digest])
    if isinstance(viewer, ApiError):
        raise viewer
    return viewer


def _token_viewer(digest: bytes, bearer: Bearer | None, now: datetime) -> Viewer | ApiError:
    if bearer is None or bearer.expires_at <= now:
        return unauthenticated(Reason("INVALID_TOKEN", "The token is unknown, expired or revoked."))
    role = PlatformRole(bearer.role) if bearer.role and not bearer.scope_id else None
    kind = UserKind(bearer.kind)
    return Viewer(bearer.user_id, kind, role, bearer.token_id, digest, bearer.scope_id)


def _key_viewer(digest: bytes, holder: User | None, now: datetime) -> Viewer | ApiError:
    if holder is None:
        return unauthenticated(Reason("INVALID_API_KEY", "The API key is unknown or revoked."))
    if holder.plan_at(now) is not PlanTier.PREMIUM:
        return unauthenticated(
            Reason(
                "API_KEYS_NEED_PREMIUM",
                "API keys work only while their owner has the PREMIUM plan.",
            )
        )
    return Viewer(holder.id, holder.kind, token_digest=digest, scope_id=_NO_GROUP, api_key=True)
