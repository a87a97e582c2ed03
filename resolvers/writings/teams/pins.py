"""Checking and resetting PINs."""

from datasources.accounts.queries import revoke_tokens
from datasources.pins import hash_pin, pin_matches
from datasources.rates import Rate
from datasources.writings import teams as queries
from datasources.writings.language.codes import name_key, new_pin, typed_pin
from datasources.writings.tables.teams import AREA, STUDENTS, Student, Team, TeamAction
from resolvers.context import Context

# The second stops someone who waits out the first, again and again.
LOCKOUTS = (
    Rate("student-pin", 5, 15 * 60, durable=True),
    Rate("student-pin-day", 15, 24 * 3600, durable=True),
)


async def holder(ctx: Context, team: Team, name: str, pin: str) -> Student | None:
    """The student with this name and PIN. An unknown name takes as long, and locks the same."""
    student = await queries.student_named(ctx.db, team.id, name_key(name))
    who = student.id.hex if student else ctx.services.keys.digest(team.id.hex, name_key(name)).hex()
    for rate in LOCKOUTS:
        await ctx.services.rates.spend(rate, who)
    if not await pin_matches(student.pin_hash if student else None, typed_pin(pin)):
        return None
    short, long = LOCKOUTS
    await ctx.services.rates.clear(short, who)
    await ctx.services.rates.refund(long, who)
    return student


async def reset(ctx: Context, student: Student, pin: str | None = None) -> tuple[Student, str]:
    pin = pin or new_pin()
    student = await STUDENTS.update(ctx.db, student, pin_hash=await hash_pin(pin))
    await revoke_tokens(ctx.db, student.user_id)
    await ctx.audit(AREA, student.home_id, TeamAction.PIN_RESET, student.id)
    for rate in LOCKOUTS:
        await ctx.services.rates.clear(rate, student.id.hex)
    return student, pin
