"""PINs, hashed with argon2 off the event loop."""

import asyncio
from collections.abc import Callable
from typing import TypeVar

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from datasources.fairness import current_allowance
from datasources.threads import suspended

T = TypeVar("T")

# A PIN is too short for any hash to protect alone. Lockouts do that, and these costs let a
# whole class sign in at once.
_HASHER = PasswordHasher(time_cost=2, memory_cost=19_456, parallelism=1)


async def hash_pin(pin: str) -> str:
    return await _in_turn(_HASHER.hash, pin)


async def pin_matches(hashed: str | None, pin: str) -> bool:
    """Takes as long without a hash, so that timing does not tell who has one."""
    if hashed is None:
        await hash_pin(pin)
        return False
    try:
        return await _in_turn(_HASHER.verify, hashed, pin)
    except VerificationError:
        return False


async def _in_turn(work: Callable[..., T], *args: str) -> T:
    if allowance := current_allowance():
        return await allowance.fairness.hashing.run(await suspended(allowance.caller), work, *args)
    return await asyncio.to_thread(work, *args)
