from datetime import datetime
from uuid import UUID

from sqlalchemy import Index, Text, UniqueConstraint, text
from sqlmodel import Field

from core.choice import Choice
from datasources.table import Row, Table

NAME_LENGTH = 50
DELETED_NAME = "Deleted user"


class UserKind(Choice):
    """How much a user has shown about who they are."""

    ACCOUNT = "ACCOUNT", "A full account."
    ANONYMOUS = "ANONYMOUS", "An anonymous Firebase user. Not a full account."
    GUEST = "GUEST", "Someone who gave only a name, and whose token opens one group."


class PlatformRole(Choice):
    """A role across the whole installation."""

    SUPER_ADMIN = "SUPER_ADMIN", "Has every admin power, and acts as the owner of every space."
    ADMIN = "ADMIN", "Manages users and content."
    MODERATOR = "MODERATOR", "Handles reports."


class PlanTier(Choice):
    """A plan, which sets the limits of its holder's spaces."""

    FREE = "FREE", "The plan that every account starts on."
    PRO = "PRO", "More and larger spaces, with branding and stats."
    PREMIUM = "PREMIUM", "Any number of the largest spaces, with every feature."


class AccountStatus(Choice):
    """Whether an account can be used."""

    ACTIVE = "ACTIVE", "It can."
    SUSPENDED = "SUSPENDED", "An admin has shut it out. Its data stays."
    DELETED = "DELETED", "Its personal data is gone for good."


class User(Row, table=True):
    __tablename__ = "users"
    __table_args__ = (
        Index("ix_users_newest", "created_at", "id"),
        Index("ix_users_role", "role", postgresql_where=text("role IS NOT NULL")),
        Index(
            "ix_users_scope", "scope_id", "status", postgresql_where=text("scope_id IS NOT NULL")
        ),
    )

    kind: UserKind = Field(sa_type=Text)
    display_name: str
    email: str | None = None
    phone: str | None = None
    photo_id: UUID | None = Field(default=None, foreign_key="files.id", index=True)
    role: PlatformRole | None = Field(default=None, sa_type=Text)
    plan: PlanTier = Field(default=PlanTier.FREE, sa_type=Text)
    plan_expires_at: datetime | None = None
    """When `plan` falls back to FREE, grace included. None if it does not."""
    status: AccountStatus = Field(
        default=AccountStatus.ACTIVE, sa_type=Text, sa_column_kwargs={"server_default": "ACTIVE"}
    )
    deletion_requested_at: datetime | None = None
    scope_id: UUID | None = None
    """A guest's one group. They are deleted with it."""
    created_at: datetime

    def plan_at(self, now: datetime) -> PlanTier:
        lapsed = self.plan_expires_at is not None and self.plan_expires_at <= now
        return PlanTier.FREE if lapsed else self.plan


class Identity(Row, table=True):
    __tablename__ = "identities"
    __table_args__ = (UniqueConstraint("issuer", "subject"),)

    issuer: str
    subject: str
    user_id: UUID = Field(foreign_key="users.id", ondelete="CASCADE", index=True)


class AccessToken(Row, table=True):
    """One sign-in, with the digest of its newest token."""

    __tablename__ = "access_tokens"
    __table_args__ = (Index("ix_access_tokens_user", "user_id", "created_at", "id"),)

    user_id: UUID = Field(foreign_key="users.id", ondelete="CASCADE")
    digest: bytes = Field(unique=True)
    label: str | None = None
    scope_id: UUID | None = None
    created_at: datetime
    expires_at: datetime = Field(index=True)
    renewed_at: datetime | None = None


class ReplacedToken(Row, table=True):
    """An earlier token of a sign-in, which works until its overlap with the next one ends."""

    __tablename__ = "replaced_tokens"

    token_id: UUID = Field(foreign_key="access_tokens.id", ondelete="CASCADE", index=True)
    digest: bytes = Field(unique=True)
    expires_at: datetime


class ApiKey(Row, table=True):
    __tablename__ = "api_keys"
    __table_args__ = (Index("ix_api_keys_user", "user_id", "created_at", "id"),)

    user_id: UUID = Field(foreign_key="users.id", ondelete="CASCADE")
    digest: bytes = Field(unique=True)
    label: str
    last_four: str
    created_at: datetime


USERS = Table(User)
IDENTITIES = Table(Identity, group="user_id", owners=())
TOKENS = Table(AccessToken, group="user_id", owners=())
REPLACED_TOKENS = Table(ReplacedToken)
API_KEYS = Table(ApiKey, group="user_id", owners=())
