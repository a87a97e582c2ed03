"""Every area's personal data, starting with the account itself and its reports."""

from uuid import UUID

from datasources.accounts import queries
from datasources.accounts.tables import API_KEYS, IDENTITIES, TOKENS, USERS
from datasources.admin import reports
from datasources.files.tables import FILES
from resolvers.cohorts import personal as cohorts
from resolvers.context import Context
from resolvers.memberships import personal as memberships
from resolvers.personal_data import Export, PersonalData, records
from resolvers.places import personal as places
from resolvers.spaces import personal as spaces
from resolvers.study import personal as study
from resolvers.writings import personal as writings


async def _export(ctx: Context, user_id: UUID) -> Export:
    user = await ctx.reads.one(USERS.by_id, user_id)
    assert user
    if ctx.viewer.scope_id:
        # A classmate may hold this sign-in, and must not learn whom the child has reported.
        return {"profile": records([user], "id", "display_name", "kind", "created_at")}
    (profile,) = records(
        [user], "id", "display_name", "kind", "email", "phone", "role", "created_at"
    )
    (photo,) = await ctx.reads.optional(FILES.by_id, [user.photo_id])
    identities, tokens, keys = [
        await queries.held(ctx.db, table, user_id) for table in (IDENTITIES, TOKENS, API_KEYS)
    ]
    filed = await reports.filed_by(ctx.db, user_id)
    return {
        "profile": [profile | {"plan": user.plan_at(ctx.now), "photo": photo}],
        "identities": records(identities, "issuer", "subject"),
        "sign_ins": records(tokens, "label", "created_at", "expires_at"),
        "api_keys": records(keys, "label", "created_at"),
        "reports": records(filed, "target_type", "reason", "note", "status", "created_at"),
    }


async def _erase(ctx: Context, user_id: UUID) -> None:
    await queries.drop_credentials(ctx.db, user_id)
    await reports.forget_reporter(ctx.db, user_id)


def all_areas() -> list[PersonalData]:
    areas = (spaces, places, memberships, study, cohorts, writings)
    declared = [one for area in areas for one in area.PERSONAL_DATA]
    return [*declared, PersonalData("account", _export, _erase)]
