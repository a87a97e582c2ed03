"""Made-up people who belong to no group."""

from datasources.accounts.tables import PlatformRole
from gateway.demo.cast import Cast


async def fill(cast: Cast) -> None:
    await cast.person("Demo Super Admin", "super-admin", PlatformRole.SUPER_ADMIN)
    await cast.person("Demo Admin", "admin", PlatformRole.ADMIN)
    await cast.person("Demo Moderator", "moderator", PlatformRole.MODERATOR)
    await cast.person("정지우", "outsider")
