"""Accounts, for extra areas."""

from datasources.accounts.tables import USERS
from datasources.accounts.tables import User as UserRow
from permissions.accounts import AccountRule
from resolvers.accounts.profile import locked_self as lock_account
from schema.accounts.types import User

__all__ = ["USERS", "AccountRule", "User", "UserRow", "lock_account"]
