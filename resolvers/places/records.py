"""Stores the guides, members, places, visits and reviews of `moim import data`."""

from typing import Any
from uuid import UUID

from datasources.accounts.tables import UserKind
from datasources.places import queries, stats
from datasources.places.search import derived_columns
from datasources.places.tables import (
    GUIDES,
    MEMBERS,
    PLACES,
    REVIEWS,
    VISITS,
    GuideMember,
    GuideRole,
)
from resolvers.context import Context
from resolvers.imports.records import BadRecord, Record, RecordBatch
from resolvers.places import places, reviews


async def store_guides(ctx: Context, batch: RecordBatch) -> None:
    def guide(record: Record) -> dict[str, Any]:
        if record["owner"].kind is not UserKind.ACCOUNT:
            raise BadRecord("Only a full account can own a guide.", "ownerId")
        given = record["labels"] or ()
        return {"labels": {str(one["tier"]): one["label"] for one in given if one["label"]}}

    await batch.insert(GUIDES, guide)
    owners = [
        {
            "guide_id": record.id,
            "user_id": record["owner"].id,
            "nickname": record["owner_nickname"],
            "role": GuideRole.OWNER,
            "joined_at": record["created_at"],
        }
        for record in batch
    ]
    await MEMBERS.insert_all(ctx.db, owners)


async def store_members(ctx: Context, batch: RecordBatch) -> None:
    owners = await batch.read(queries.owners, lambda record: record["guide"].id)
    own, others = batch.split(lambda record: owners[record].user_id == record["user"].id)
    for record in own:
        record.id = owners[record].id
        if record["left_at"] or record["role"] is GuideRole.PENDING:
            record.refuse("The guide's owner cannot have left, or be pending.")
    await own.update(MEMBERS, "nickname", "joined_at")
    await others.insert(MEMBERS, _member, taken="They are already in this guide.")


def _member(record: Record) -> dict[str, Any]:
    if record["role"] is GuideRole.OWNER:
        raise BadRecord("A guide has one owner, whom its `ownerId` names.", "role")
    return {"role": GuideRole.PENDING} if record["left_at"] else {}


async def store_places(ctx: Context, batch: RecordBatch) -> None:
    named, unnamed = batch.split(lambda record: record["added_by"] is not None)
    adders = await unnamed.read(queries.owners, lambda record: record["guide"].id)
    adders |= await named.read(
        queries.memberships, lambda record: (record["guide"].id, record["added_by"].id)
    )

    def place(record: Record) -> dict[str, Any]:
        return {
            "created_by": _member_id(adders[record], "addedById"),
            "external_id": places.stored_external_id(record["external_id"]),
            **derived_columns(record["name"], record["address"], record["category"]),
        }

    await batch.insert(PLACES, place, taken="externalId: Another place of the guide has this one.")


async def store_visits(ctx: Context, batch: RecordBatch) -> None:
    authors = await batch.read(queries.memberships, _author_key)

    def visit(record: Record) -> dict[str, Any]:
        return {
            "guide_id": record["place"].guide_id,
            "author_id": _member_id(authors[record], "authorId"),
            "created_at": record["created_at"] or record["visited_at"],
        }

    await batch.insert(VISITS, visit)
    if not batch.dry_run:
        await stats.add(ctx.db, [(record["place"].id, None, 1) for record in batch])


async def store_reviews(ctx: Context, batch: RecordBatch) -> None:
    authors = await batch.read(queries.memberships, _author_key)

    def review(record: Record) -> dict[str, Any]:
        place, author_id = record["place"], _member_id(authors[record], "authorId")
        if record["hidden_reason"] and not record["hidden_at"]:
            raise BadRecord("This is required with `hiddenReason`.", "hiddenAt")
        visit_id = reviews.own_visit(record["visit"], place.id, author_id)
        return {"guide_id": place.guide_id, "author_id": author_id, "visit_id": visit_id}

    await batch.insert(REVIEWS, review)
    await queries.add_photos(ctx.db, {record.id: record["photos"] or () for record in batch})
    if not batch.dry_run:
        shown = [record for record in batch if not record["hidden_at"]]
        await stats.add(ctx.db, [(record["place"].id, record["tier"], 0) for record in shown])


def _author_key(record: Record) -> tuple[UUID, UUID]:
    return record["place"].guide_id, record["author"].id


def _member_id(member: GuideMember | None, field: str) -> UUID:
    if member is None:
        raise BadRecord("They need a guideMember record, with `leftAt` if they have left.", field)
    return member.id
