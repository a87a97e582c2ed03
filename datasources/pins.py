"""PINs, hashed with argon2 off the event loop."""

import asyncio

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

# A PIN is too short for any hash to protect alone. Lockouts do that, and these costs let a
# whole class sign in at once.
_HASHER = PasswordHasher(time_cost=2, memory_cost=19_456, parallelism=1)


async def hash_pin(pin: str) -> str:
    return await asyncio.to_thread(_HASHER.hash, pin)


async def pin_matches(hashed: str | None, pin: str) -> bool:
    """Takes as long without a hash, so that timing does not tell who has one."""
    if hashed is None:
        await hash_pin(pin)
        return False
    try:
        return await asyncio.to_thread(_HASHER.verify, hashed, pin)
    except VerificationError:
        return False
