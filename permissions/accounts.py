"""Rules about the viewer's own account."""

from dataclasses import replace

from core.errors import Reason, forbidden, not_found
from datasources.accounts.tables import AccessToken, ApiKey, User, UserKind
from datasources.policies import Clause, need
from permissions.checks import Rules
from permissions.row_rules import VIEWER, row_rule
from permissions.rule import Rule, Verdict, at_once
from permissions.viewer import Viewer


class AccountRule(Rule):
    SIGNED_IN = "SIGNED_IN", "Anyone with a valid token, a guest's included."
    ACCOUNT = "ACCOUNT", "A full or anonymous account. Not a sign-in that opens one group."
    FULL_ACCOUNT = "FULL_ACCOUNT", "A full account."
    ADMIN = "ADMIN", "An admin or a super admin."
    SUPER_ADMIN = "SUPER_ADMIN", "A super admin."
    TOKEN_HOLDER = "TOKEN_HOLDER", "The user the token belongs to."
    ACCOUNT_HOLDER = "ACCOUNT_HOLDER", "This very user, by a sign-in that reaches all they have."
    API_KEY = "API_KEY", "A request made with an API key."
    API_KEY_HOLDER = "API_KEY_HOLDER", "The full account that the API key belongs to."


def _account(viewer: Viewer, _: object) -> Verdict:
    return (
        forbidden(Reason("LIMITED_SIGN_IN", "This sign-in opens one group only."))
        if viewer.scope_id
        else None
    )


def _full_account(viewer: Viewer, _: object) -> Verdict:
    return (
        None
        if viewer.full_account
        else forbidden(Reason("FULL_ACCOUNT_REQUIRED", "This needs a full account."))
    )


def _admin(viewer: Viewer, _: object) -> Verdict:
    return None if viewer.admin else forbidden(Reason("ADMIN_ONLY", "Only an admin may do this."))


def _super_admin(viewer: Viewer, _: object) -> Verdict:
    return (
        None
        if viewer.super_admin
        else forbidden(Reason("SUPER_ADMIN_ONLY", "Only a super admin may do this."))
    )


def _token_holder(viewer: Viewer, token: AccessToken) -> Verdict:
    own = token.user_id == viewer.user_id and viewer.scope_id in (None, token.scope_id)
    return None if own else not_found()


def _account_holder(viewer: Viewer, user: User) -> Verdict:
    if user.id != viewer.user_id:
        return forbidden(Reason("NOT_YOURS", "This is someone else's account."))
    return whole_account(viewer)


def whole_account(viewer: Viewer) -> Verdict:
    """A guest has nothing outside their one group. Anyone else has."""
    return None if viewer.kind is UserKind.GUEST else _account(viewer, None)


def _api_key(viewer: Viewer, _: object) -> Verdict:
    return (
        None if viewer.api_key else forbidden(Reason("API_KEY_REQUIRED", "This needs an API key."))
    )


def _key_holder(key: ApiKey) -> list[Clause]:
    return [need(key.user_id == VIEWER.user_id, not_found())]


RULES = Rules(
    {
        AccountRule.SIGNED_IN: at_once(lambda viewer, _: None),
        AccountRule.ACCOUNT: at_once(_account),
        AccountRule.FULL_ACCOUNT: at_once(_full_account),
        AccountRule.ADMIN: at_once(_admin),
        AccountRule.SUPER_ADMIN: at_once(_super_admin),
        AccountRule.TOKEN_HOLDER: at_once(_token_holder, AccessToken, any_group=True),
        AccountRule.ACCOUNT_HOLDER: at_once(_account_holder, User, any_group=True),
        AccountRule.API_KEY: replace(at_once(_api_key), api_keys=True),
        AccountRule.API_KEY_HOLDER: row_rule(_key_holder, ApiKey),
    }
)
