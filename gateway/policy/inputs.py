"""Turns a field's arguments into checked keywords for its resolver."""

from collections.abc import Mapping, Sequence
from typing import Any
from uuid import UUID

from core.errors import (
    ApiError,
    Code,
    Reason,
    UserError,
    UserErrorCode,
    UserErrors,
    bad_input,
    not_found,
)
from core.ids import key_of
from datasources.subjects import with_standing
from gateway.policy.bindings import Binding, Input
from permissions.checks import CHECKS, require
from permissions.rule import Rule
from resolvers.context import Context
from resolvers.files.attaching import Claim, claim_uploads
from schema.kit.roots import Mutate


def own_inputs(binding: Binding) -> Mapping[str, Input]:
    """A mutation's resolver gets the fields of `input`, not `input` itself."""
    if isinstance(binding.root, Mutate) and binding.inputs:
        return binding.inputs["input"].fields or {}
    return binding.inputs


def subject_input(binding: Binding) -> tuple[str, Input] | None:
    return next((pair for pair in own_inputs(binding).items() if pair[1].accepts.subject), None)


async def load_row(ctx: Context, one: Input, global_id: str) -> Any:
    table = one.accepts.table
    assert table
    key = key_of(table.model.__name__, global_id)
    return await _visible(ctx, one, await ctx.reads.one(table.by_id, key))


async def lock_subject(ctx: Context, one: Input, global_id: str, rule: Rule | None) -> Any:
    """Like `load_row`, after taking the group's lock. What `rule` will read comes with the row."""
    table = one.accepts.table
    assert table
    key = key_of(table.model.__name__, global_id)

    async def admit() -> object:
        """Keeps outsiders out of the queue for a busy group. The rest are asked again later."""
        outside = ctx.on(ctx.services.database)
        row = await _subject(outside, one, key, rule)
        if rule:
            await require(outside.reads, rule, ctx.viewer, row)
        return row.group_id

    if one.accepts.lock:
        seen = await load_row(ctx, one, global_id)
        if rule:  # Nobody may hold up the groups of someone on whom they cannot act.
            await require(ctx.reads, rule, ctx.viewer, seen)
        await one.accepts.lock(ctx, seen)
    # The read is a statement of its own, so that its snapshot is taken after the lock was won.
    await table.lock_group(ctx.db, key, admit)
    return await _subject(ctx, one, key, rule)


async def _subject(ctx: Context, one: Input, key: UUID, rule: Rule | None) -> Any:
    table, user_id = one.accepts.table, ctx.viewer.user_id
    assert table
    standings = (CHECKS[asked].standing for asked in (rule, one.type_rule) if asked)
    if user_id and (standing := next(filter(None, standings), None)):
        row = await with_standing(ctx.reads, table, key, standing, user_id)
    else:
        row = await ctx.reads.one(table.by_id, key)
    return await _visible(ctx, one, row)


async def _visible(ctx: Context, one: Input, row: Any) -> Any:
    if row is None:
        raise not_found()
    if one.type_rule and not one.accepts.unseen:
        await require(ctx.reads, one.type_rule, ctx.viewer, row)
    return row


async def read_arguments(
    ctx: Context, binding: Binding, given: Mapping[str, Any], subject: Any = None
) -> dict[str, Any]:
    """Raises every problem at once: as user errors for a mutation, else as BAD_USER_INPUT."""
    reader = _Reader(ctx, subject)
    keywords = await reader.fields(own_inputs(binding), given, ())
    if reader.uploads and not reader.errors:
        reader.errors += await claim_uploads(ctx, reader.uploads)
    if not reader.errors:
        return keywords
    if isinstance(binding.root, Mutate):
        raise UserErrors(reader.errors)
    raise bad_input(_joined(reader.errors))


def _joined(errors: Sequence[UserError]) -> Reason:
    """Every message, under the first one's reason. Halving keeps the nesting shallow."""
    if len(errors) == 1:
        path = ".".join(errors[0].path)
        return errors[0].message.within("`{argument}`: {message}", argument=path)
    half = len(errors) // 2
    return _joined(errors[:half]).within("{message} {more}", more=_joined(errors[half:]))


class _Reader:
    def __init__(self, ctx: Context, subject: Any) -> None:
        self.errors: list[UserError] = []
        self.uploads: list[Claim] = []
        self._ctx = ctx
        self._subject = subject

    async def fields(
        self, inputs: Mapping[str, Input], given: Mapping[str, Any], path: tuple[str, ...]
    ) -> dict[str, Any]:
        return {
            inputs[name].keyword: await self._value(inputs[name], value, (*path, name))
            for name, value in given.items()
        }

    async def _value(self, one: Input, value: Any, path: tuple[str, ...]) -> Any:
        accepts = one.accepts
        try:
            if value is None:
                if not accepts.clearable:
                    raise UserError(
                        UserErrorCode.REQUIRED,
                        Reason("NULL_NOT_ALLOWED", "Leave this out or give it a value."),
                    )
                return None
            if isinstance(value, list):
                if len(value) > (most := accepts.most_items or 0):
                    raise UserError(
                        UserErrorCode.TOO_LONG,
                        Reason("TOO_MANY_ITEMS", "Give at most {most:,} items.", most=most),
                    )
                return [await self._value(one, v, (*path, str(n))) for n, v in enumerate(value)]
            if one.fields is not None:
                return await self.fields(one.fields, value, path)
            if accepts.table:
                return self._subject if accepts.subject else await self._row(one, value)
            value = accepts.check(value) if accepts.check else value
            if accepts.upload:
                self.uploads.append(Claim(value, accepts.upload, path))
            return value
        except UserError as error:
            self.errors.append(UserError(error.code, error.message, *path))
            return None

    async def _row(self, one: Input, global_id: str) -> Any:
        try:
            row = await load_row(self._ctx, one, global_id)
            anywhere = self._subject is None or one.accepts.any_group
            if anywhere or row.group_id == self._subject.group_id:
                return row
        except ApiError as error:
            if error.code is Code.BAD_USER_INPUT:
                raise UserError(UserErrorCode.INVALID, error.message) from None
            if error.code not in (Code.NOT_FOUND, Code.FORBIDDEN):
                raise
        raise UserError(
            UserErrorCode.NOT_FOUND, Reason("NOT_FOUND", "There is no such thing here.")
        )
