"""Made-up members."""

from datetime import timedelta

from gateway.demo.cast import Cast
from resolvers.memberships import ledger


async def fill(cast: Cast) -> None:
    member = await cast.person("한유진", "member")
    expired = await cast.person("Oliver Reed", "expired-member")
    await ledger.grant_days(cast.ctx, member.id, 365)
    await ledger.grant_days(cast.ctx, expired.id, 30, at=cast.ctx.now - timedelta(days=45))
