"""The two ways an operation fails: a coded error, or input that a person can put right.

To add an error, give a `Reason` wherever a message is taken:

    raise forbidden(Reason("MUTED", "You are muted in this space.", until=member.muted_until))
    raise UserError(UserErrorCode.TOO_LONG, Reason("TOO_MANY_TAGS", "Use {most:,} tags.", most=5))

1. Write the name and the template as literals (no f-string), since they are read from the source.
   The name is a promise to clients. The keywords, in camelCase, are its `params`, and fill the
   template. Neither may tell what the caller must not know: for a hidden thing use `not_found()`.
2. Add the Korean to any `core/locales/ko/*.po`, with the same placeholders. Each area has a file,
   sorted by `msgid`. Give a new topic a file of its own, with the same header. Write 합니다체, ask
   with "~해 주세요", and put no particle that varies (이/가, 을/를) after a placeholder.

    msgid "Use {most:,} tags."
    msgstr "태그는 {most:,}개까지 쓸 수 있습니다."

3. Run `moim schema errors --check`, and `moim schema errors > docs/errors.md`.

A message in plain text has its code as its reason. Only extra areas may have those. To quote one
message in another, use `Reason.within`, or a `phrase` as the keyword `words`.
"""

from collections.abc import Sequence
from enum import StrEnum, auto
from typing import Any

from core.choice import Choice
from core.reasons import Reason as Reason
from core.reasons import as_reason


class Code(StrEnum):
    """The values of `extensions.code`."""

    @staticmethod
    def _generate_next_value_(name: str, *_: Any) -> str:
        return name

    UNAUTHENTICATED = auto()
    FORBIDDEN = auto()
    NOT_FOUND = auto()
    MEMBERSHIP_REQUIRED = auto()
    PLAN_REQUIRED = auto()
    QUOTA_EXCEEDED = auto()
    RATE_LIMITED = auto()
    BAD_USER_INPUT = auto()
    QUERY_TOO_COMPLEX = auto()
    CURSOR_EXPIRED = auto()
    UNAVAILABLE = auto()
    INTERNAL = auto()
    BAD_REQUEST = auto()
    GRAPHQL_PARSE_FAILED = auto()
    GRAPHQL_VALIDATION_FAILED = auto()
    PERSISTED_QUERY_NOT_FOUND = auto()
    DOCUMENT_NOT_TRUSTED = auto()


class ApiError(Exception):
    """A failure whose message and details are safe to show to the caller."""

    def __init__(self, code: Code, message: str, **details: Any) -> None:
        super().__init__(message)
        self.code = code
        self.message = as_reason(message, code)
        self.details = details


_SIGN_IN = Reason("SIGN_IN_REQUIRED", "Sign in first.")
_NOT_FOUND = Reason("NOT_FOUND", "Not found.")


def unauthenticated(message: str = _SIGN_IN) -> ApiError:
    return ApiError(Code.UNAUTHENTICATED, message)


def forbidden(message: str, **details: Any) -> ApiError:
    return ApiError(Code.FORBIDDEN, message, **details)


def not_found() -> ApiError:
    """Always the same words, so that a hidden thing looks like a missing one."""
    return ApiError(Code.NOT_FOUND, _NOT_FOUND)


def bad_input(message: str) -> ApiError:
    return ApiError(Code.BAD_USER_INPUT, message)


def unavailable(message: str, **details: Any) -> ApiError:
    return ApiError(Code.UNAVAILABLE, message, **details)


class UserErrorCode(Choice):
    """What is wrong with a mutation's input."""

    REQUIRED = "REQUIRED", "The value is missing or blank."
    TOO_SHORT = "TOO_SHORT", "The text is shorter than the field allows."
    TOO_LONG = "TOO_LONG", "The text or list is longer than the field allows."
    OUT_OF_RANGE = "OUT_OF_RANGE", "The number or date is outside the field's range."
    INVALID = "INVALID", "The value has the wrong form, or does not fit the other values."
    NOT_FOUND = "NOT_FOUND", "The id names nothing that can be used here."
    TAKEN = "TAKEN", "The value must be unique and is already in use."
    WRONG_STATE = "WRONG_STATE", "The thing is not in a state that allows this."
    NOT_A_MEMBER = "NOT_A_MEMBER", "The person is not a member."
    NOT_PRESENT = "NOT_PRESENT", "The person has no live stream in the space."
    FULL_ACCOUNT_REQUIRED = "FULL_ACCOUNT_REQUIRED", "The person needs a full account for this."
    BAD_FILE = "BAD_FILE", "The file cannot be imported. The message names the row and the cause."
    INVITE_REQUIRED = "INVITE_REQUIRED", "The current invite code is needed."
    CONFLICT = "CONFLICT", "The thing has changed since the version that the input is based on."
    EXPIRED = "EXPIRED", "The time for this has passed."
    LIMIT_REACHED = "LIMIT_REACHED", "There is no room, or no use, left."
    ALREADY_DONE = "ALREADY_DONE", "This can be done only once, and it has been."
    SIGN_IN_FAILED = "SIGN_IN_FAILED", "The details do not match. It never says which is wrong."
    PAYMENT_FAILED = "PAYMENT_FAILED", "The payment provider declined."


class UserError(Exception):
    """Something a person can put right. Raising it undoes the whole mutation."""

    def __init__(self, code: UserErrorCode, message: str, *path: str) -> None:
        super().__init__(message)
        self.code = code
        self.message = as_reason(message, code)
        self.path = path

    @property
    def field(self) -> list[str] | None:
        return ["input", *self.path] if self.path else None


class UserErrors(Exception):
    """Several user errors found in one input."""

    def __init__(self, errors: Sequence[UserError]) -> None:
        super().__init__(errors[0].message)
        self.errors = errors


class SetupError(Exception):
    """A problem that the operator can fix. Commands print it as one line."""
