"""Rules about the viewer's own account."""

from core.errors import forbidden, not_found
from datasources.accounts.tables import AccessToken
from permissions.rule import Rule, Verdict, at_once
from permissions.viewer import Viewer


def _account(viewer: Viewer, _: object) -> Verdict:
    return forbidden("This sign-in opens one group only.") if viewer.scope_id else None


def _full_account(viewer: Viewer, _: object) -> Verdict:
    return None if viewer.full_account else forbidden("This needs a full account.")


def _super_admin(viewer: Viewer, _: object) -> Verdict:
    return None if viewer.super_admin else forbidden("Only a super admin may do this.")


def _token_holder(viewer: Viewer, token: AccessToken) -> Verdict:
    own = token.user_id == viewer.user_id and viewer.scope_id in (None, token.scope_id)
    return None if own else not_found()


CHECKS = {
    Rule.SIGNED_IN: at_once(lambda viewer, _: None),
    Rule.ACCOUNT: at_once(_account),
    Rule.FULL_ACCOUNT: at_once(_full_account),
    Rule.SUPER_ADMIN: at_once(_super_admin),
    Rule.TOKEN_HOLDER: at_once(_token_holder, AccessToken),
}
