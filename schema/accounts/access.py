"""The directives that many fields of every area share."""

from permissions.accounts import AccountRule
from schema.kit.directives import requires

SIGNED_IN = requires(AccountRule.SIGNED_IN)
ACCOUNT = requires(AccountRule.ACCOUNT)
FULL_ACCOUNT = requires(AccountRule.FULL_ACCOUNT)
ADMIN = requires(AccountRule.ADMIN)
SUPER_ADMIN = requires(AccountRule.SUPER_ADMIN)
