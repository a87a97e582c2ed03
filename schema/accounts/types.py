from datetime import datetime

from datasources.accounts import queries
from datasources.accounts.tables import API_KEYS, TOKENS, USERS, PlatformRole, UserKind
from permissions.accounts import AccountRule
from resolvers.accounts import linking, profile, sign_in, tokens
from schema.accounts.access import ACCOUNT, FULL_ACCOUNT
from schema.files import Image, public_image
from schema.kit.directives import PUBLIC, requires
from schema.kit.extending import extends
from schema.kit.fields import field, link, related
from schema.kit.keys import NOW
from schema.kit.relay import Connection, Node, entity, paged
from schema.kit.roots import root


@entity(USERS, PUBLIC)
class User(Node):
    """A person's public profile."""

    display_name: str = field("The name that others see.")
    photo: Image | None = public_image(USERS, "photo_id", "Their public photo.")
    kind: UserKind = field("Whether this is a full account.")


@entity(TOKENS, requires(AccountRule.TOKEN_HOLDER))
class AccessToken(Node):
    """One sign-in, through all its renewals. A token itself is shown only when it is issued."""

    label: str | None = field("What the client called it, such as a device name.")
    created_at: datetime = field("When it was issued.")
    renewed_at: datetime | None = field("When it was last renewed, if ever.")
    expires_at: datetime = field("When it stops working, unless it is renewed.")
    is_current: bool = related(tokens.are_current, "Whether this request was made with it.")


@entity(API_KEYS, requires(AccountRule.API_KEY_HOLDER))
class ApiKey(Node):
    """Lets a server run its owner's spaces while they have the PREMIUM plan."""

    label: str = field("What its owner called it.")
    last_four: str = field("The secret's last 4 characters, to tell keys apart.")
    created_at: datetime = field("When it was made.")


@extends("Viewer")
class ViewerAccount:
    user: User | None = link(USERS, "user_id", "The viewer's profile. Null when signed out.")
    role: PlatformRole | None = field("The viewer's platform role, if any.")
    email: str | None = related(profile.emails, "The viewer's private email address.", ACCOUNT)
    phone: str | None = related(profile.phones, "The viewer's private phone number.", ACCOUNT)
    tokens: Connection[AccessToken] | None = paged(
        queries.LIVE_TOKENS,
        "The viewer's unexpired tokens, newest first.",
        ACCOUNT,
        by=("user_id", NOW),
    )
    linked_providers: list[str] | None = related(
        linking.provider_names, "The providers that sign in to this account.", ACCOUNT
    )
    api_keys: Connection[ApiKey] | None = paged(
        queries.OWN_API_KEYS, "The viewer's API keys, newest first.", FULL_ACCOUNT, by="user_id"
    )


class AccountQueries:
    sign_in_providers: list[str] = root(
        sign_in.provider_names,
        "The providers that `/auth/NAME/login` accepts.",
        PUBLIC,
        signs_in=True,
    )
