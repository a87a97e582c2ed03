from datetime import datetime

from strawberry import ID

from core.text import email_address, phone_number
from datasources.accounts.tables import API_KEYS, NAME_LENGTH, TOKENS
from permissions.accounts import AccountRule
from resolvers.accounts import api_keys, linking, profile, renewal, sign_in, tokens
from schema.accounts.access import ACCOUNT, FULL_ACCOUNT, SIGNED_IN
from schema.accounts.types import ApiKey, User
from schema.kit.directives import PUBLIC, RateScope, guess_limit, per_minute, requires
from schema.kit.fields import field, id_of
from schema.kit.inputs import line, opaque, subject, text, upload
from schema.kit.roots import mutation
from schema.viewer import Viewer

_LABEL = "A name for this sign-in in the list of tokens, such as the device's."
_TOKEN = "Send it as `Authorization: Bearer TOKEN`."


@mutation(sign_in.with_id_token, PUBLIC, guess_limit(), signs_in=True)
class SignIn:
    """Exchanges an OpenID Connect ID token for a Moim token. The first time makes the account."""

    class Input:
        id_token: str = opaque("An ID token from a configured provider.", most=16_384)
        label: str | None = line(_LABEL, most=100)

    class Payload:
        token: str | None = field(_TOKEN)
        expires_at: datetime | None = field("When the token stops working.")
        user: User | None = field("The account.")


@mutation(sign_in.with_code, PUBLIC, guess_limit(), signs_in=True)
class RedeemSignInCode:
    """Ends the browser flow: exchanges its one-time code for a Moim token."""

    class Input:
        code: str = opaque("The `code` in the fragment of the address the browser came back to.")
        label: str | None = line(_LABEL, most=100)

    class Payload:
        token: str | None = field(_TOKEN)
        expires_at: datetime | None = field("When the token stops working.")
        user: User | None = field("The account.")


@mutation(renewal.renew, SIGNED_IN, per_minute(60, RateScope.CALLER))
class RenewAccessToken:
    """Swaps the token of this request for a new one of the same scope. Open streams go on.

    The old token works for another minute, in which renewing it again gives the same new token.
    """

    class Payload:
        token: str | None = field(_TOKEN)
        expires_at: datetime | None = field("When the new token stops working.")


@mutation(tokens.sign_out, SIGNED_IN)
class SignOut:
    """Revokes the token of this request with all its renewals, and ends their streams."""


@mutation(tokens.revoke, requires(AccountRule.TOKEN_HOLDER))
class RevokeAccessToken:
    """Revokes one of the viewer's tokens, and ends its streams."""

    class Input:
        token_id: ID = subject(TOKENS, "The token to revoke.")

    class Payload:
        revoked_token_id: ID | None = id_of(TOKENS, "The token's id.", "revoked_token_id")


@mutation(linking.link, FULL_ACCOUNT, guess_limit())
class LinkSignInProvider:
    """Lets another provider sign in to the viewer's account. Needs a recent sign-in.

    A sign-in that has an account of its own is TAKEN: accounts are never merged.
    """

    class Input:
        id_token: str | None = opaque("An ID token from that provider.", most=16_384)
        code: str | None = opaque("In place of `idToken`, the `code` of the browser flow.")

    class Payload:
        viewer: Viewer | None = field("The viewer after the change.")


@mutation(linking.unlink, FULL_ACCOUNT)
class UnlinkSignInProvider:
    """Parts a provider from the viewer's account, and revokes their other tokens.

    Needs a recent sign-in, and another provider that stays.
    """

    class Input:
        provider: str = line("One of `viewer.linkedProviders`.", most=32)

    class Payload:
        viewer: Viewer | None = field("The viewer after the change.")


@mutation(profile.update, ACCOUNT)
class UpdateProfile:
    """Changes the viewer's profile. A field left out stays; null clears it."""

    class Input:
        display_name: str | None = line("The name others see.", most=NAME_LENGTH, clearable=False)
        email: str | None = text(
            "A private address. It is not verified.", most=profile.EMAIL_LENGTH, form=email_address
        )
        phone: str | None = text("A private number.", most=30, form=phone_number)
        photo_id: ID | None = upload("An upload, to show as the public photo.")

    class Payload:
        viewer: Viewer | None = field("The viewer after the change.")


@mutation(api_keys.create, FULL_ACCOUNT)
class CreateApiKey:
    """Makes a key that opens the viewer's own spaces and nothing else. Needs the PREMIUM plan."""

    class Input:
        label: str = line("A name for it, such as the server's.", most=100)

    class Payload:
        api_key: ApiKey | None = field("The key.")
        secret: str | None = field(f"Shown only here. {_TOKEN}")


@mutation(api_keys.revoke, requires(AccountRule.API_KEY_HOLDER))
class RevokeApiKey:
    """Revokes one of the viewer's API keys, and ends its streams."""

    class Input:
        api_key_id: ID = subject(API_KEYS, "The key to revoke.")

    class Payload:
        revoked_api_key_id: ID | None = id_of(API_KEYS, "The key's id.", "revoked_api_key_id")
