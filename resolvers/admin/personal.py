"""Every area's personal data, starting with the account itself and its reports."""

from collections.abc import Sequence
from uuid import UUID

from core.areas import Area, Areas, parts_of
from datasources.accounts.tables import API_KEYS, IDENTITIES, TOKENS, USERS
from datasources.admin.tables import REPORTS
from datasources.exports import in_pages
from datasources.files.tables import FILES
from datasources.imports import id_map
from resolvers.context import Context
from resolvers.deleting import erase_rows
from resolvers.personal_data import Export, PersonalData, records, still_owns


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
    theirs, filed = ("t.user_id = $1", user_id), ("t.reporter_id = $1", user_id)
    return {
        "profile": [profile | {"plan": user.plan_at(ctx.now), "photo": photo}],
        "identities": in_pages(ctx.db, IDENTITIES, "issuer, subject", *theirs, order="t.id"),
        "sign_ins": in_pages(ctx.db, TOKENS, "label, created_at, renewed_at, expires_at", *theirs),
        "api_keys": in_pages(ctx.db, API_KEYS, "label, created_at", *theirs),
        "reports": in_pages(
            ctx.db, REPORTS, "target_type, reason, note, status, created_at", *filed
        ),
    }


async def _erase(ctx: Context, user_id: UUID) -> None:
    for table in (IDENTITIES, API_KEYS, TOKENS):
        await erase_rows(ctx, table, "user_id", user_id)
    await id_map.forget_account(ctx.db, user_id)


def all_areas(areas: Areas) -> list[PersonalData]:
    """Also those that are turned off. An extra area is erased before the rows that it names."""
    built_in = [area for area in areas.installed if area not in areas.extra]
    declared = parts_of((*reversed(areas.extra), *built_in), lambda area: area.personal_data)
    return [*declared, PersonalData("account", _export, _erase)]


async def require_no_groups(ctx: Context, user_id: UUID) -> None:
    areas = ctx.services.areas
    if owned := await _owned_groups(ctx, user_id, areas.served):
        raise still_owns(owned)
    for area in areas.installed:
        if area not in areas.served and (owned := await _owned_groups(ctx, user_id, [area])):
            raise still_owns(owned, area.name)


async def _owned_groups(ctx: Context, user_id: UUID, areas: Sequence[Area]) -> list[str]:
    finders = [one.owned_groups for one in parts_of(areas, lambda area: area.personal_data)]
    return [name for find in finders if find for name in await find(ctx, user_id)]
