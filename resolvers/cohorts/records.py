"""Stores imported cohorts, seats, notices, submissions and direct messages."""

import secrets
from typing import Any
from uuid import UUID, uuid4, uuid5

from core.errors import UserError, UserErrors
from datasources.accounts.tables import UserKind
from datasources.cohorts import activity, seats
from datasources.cohorts.books import book_key
from datasources.cohorts.choices import ReadingStatus
from datasources.cohorts.tables import (
    COHORTS,
    CONVERSATIONS,
    MESSAGES,
    NOTICES,
    SEATS,
    SUBMISSIONS,
    Cohort,
    Participant,
)
from datasources.imports import writing
from datasources.pins import hash_pin
from resolvers.cohorts import claims, cohorts, submissions
from resolvers.context import Context
from resolvers.imports.records import BadRecord, Record, RecordBatch


async def store_cohorts(ctx: Context, batch: RecordBatch) -> None:
    """One at a time, as each takes a code from those that the last one left."""
    for record in batch:
        columns = record.columns(COHORTS)
        try:
            cohorts.check_dates(record["start_date"], record["end_date"])
            questions = cohorts.by_day(Cohort(**columns), record["questions"])
            code = await cohorts.free_code(ctx, None, record["access_code"], record["end_date"])
        except UserError as error:
            record.refuse(error.message, *error.path)
            continue
        await COHORTS.insert(ctx.db, **columns | {"access_code": code})
        await seats.set_questions(ctx.db, record.id, questions)


async def store_participants(ctx: Context, batch: RecordBatch) -> None:
    # A seat with no PIN goes to whoever knows the code and the phone, with all that it holds.
    unknown_pin = await hash_pin(secrets.token_urlsafe())

    def seat(record: Record) -> dict[str, Any]:
        account = record["account"]
        if account and account.kind is not UserKind.ACCOUNT:
            raise BadRecord("Only a full account can be linked to a seat.", "accountId")
        return {
            "tenure_id": _first_tenure(record.id),
            "interests": list(dict.fromkeys(record["interests"] or ())),
            "genres": list(dict.fromkeys(record["favourite_genres"] or ())),
            "book": record["current_book"],
            **({"pin_hash": unknown_pin, "claimed_at": record["created_at"]} if account else {}),
        }

    await batch.insert(SEATS, seat, taken="Another seat of the cohort has this phone or account.")
    for record in batch:
        if record["pin"]:
            hashed = unknown_pin if batch.dry_run else await hash_pin(record["pin"])
            await claims.occupy(ctx, await ctx.row(SEATS, record.id), hashed)


def _first_tenure(seat_id: UUID) -> UUID:
    """Tells a later import that the seat has not changed hands. These are stored."""
    return uuid5(seat_id, "imported")


def _holder(seat: Participant, field: str) -> UUID:
    if seat.tenure_id != _first_tenure(seat.id):
        raise BadRecord("This seat has been reset, and may be someone else's.", field)
    if seat.holder_id is None:
        raise BadRecord("This participant needs an `accountId` or a `pin`.", field)
    return seat.holder_id


def _signature(record: Record) -> dict[str, Any]:
    seat = record["author"]
    written_by = _holder(seat, "authorId")
    return {"cohort_id": seat.cohort_id, "tenure_id": seat.tenure_id, "written_by": written_by}


async def store_notices(ctx: Context, batch: RecordBatch) -> None:
    signed = batch.each(_signature)
    if batch.dry_run:
        return
    positions = {
        cohort_id: await activity.next_notice_position(ctx.db, cohort_id)
        for cohort_id in {one["cohort_id"] for one in signed.values()}
    }

    def notice(record: Record) -> dict[str, Any]:
        position = positions[cohort_id := record["author"].cohort_id]
        positions[cohort_id] += 1
        return {"position": position, "links": record["links"] or [], **signed[record]}

    await batch.insert(NOTICES, notice)
    for record in batch:
        if record["images"]:
            await activity.set_notice_images(ctx.db, record.id, record["images"])


async def store_submissions(ctx: Context, batch: RecordBatch) -> None:
    clock = ctx.services.clock
    days = batch.each(lambda one: one["day"] or one["created_at"].astimezone(clock.zone).date())
    homes = await batch.read(COHORTS.by_id, lambda record: record["author"].cohort_id)
    asked = await batch.read(seats.question_on, lambda one: (one["author"].cohort_id, days[one]))

    def submission(record: Record) -> dict[str, Any]:
        signature, submitted = _signature(record), record["status"] is ReadingStatus.APPROVED
        if days[record] > clock.today():
            raise BadRecord("This day has not come.", "day")
        if submitted and not homes[record].runs_on(days[record]):
            raise cohorts.outside_dates(homes[record], "day")
        try:
            if submitted:
                submissions.require_complete(record["photo"], record["review"])
        except UserErrors as errors:
            raise BadRecord(" ".join(one.message for one in errors.errors)) from None
        return signature | {
            "day": days[record],
            "book_key": book_key(record["book"]) if record["book"] else None,
            "question": record["question"] or asked[record],
            "submitted_at": record["created_at"] if submitted else None,
        }

    await batch.insert(SUBMISSIONS, submission, taken="day: They have a submission for this day.")


async def store_messages(ctx: Context, batch: RecordBatch) -> None:
    pairs = batch.each(_pair)
    if batch.dry_run or not pairs:
        return
    tenures = {record: tuple(seat.tenure_id for seat in pair) for record, pair in pairs.items()}
    known = await batch.read(activity.conversations, tenures.__getitem__)
    talks: dict[tuple[UUID, ...], dict[str, Any]] = {}
    messages = []
    for record, (first, second) in pairs.items():
        before, sender = known[record], record["sender"]
        talk = talks.setdefault(
            tenures[record],
            {
                "id": before.id if before else uuid4(),
                "cohort_id": first.cohort_id,
                "first_id": first.id,
                "second_id": second.id,
                "first_tenure": first.tenure_id,
                "second_tenure": second.tenure_id,
                "last_number": before.last_number if before else 0,
                "last_message_at": before.last_message_at if before else record["created_at"],
            },
        )
        talk["last_number"] += 1
        talk["last_message_at"] = max(talk["last_message_at"], record["created_at"])
        messages.append(
            {
                **record.columns(MESSAGES),
                "cohort_id": sender.cohort_id,
                "conversation_id": talk["id"],
                "number": talk["last_number"],
                "sender_tenure": sender.tenure_id,
                "receiver_tenure": record["receiver"].tenure_id,
                "written_by": sender.holder_id,
            }
        )
    rows = list(talks.values())
    await CONVERSATIONS.insert_new(ctx.db, rows)
    await writing.update_all(ctx.db, CONVERSATIONS, ("last_number", "last_message_at"), rows)
    await MESSAGES.insert_all(ctx.db, messages)


def _pair(record: Record) -> list[Participant]:
    sender, receiver = record["sender"], record["receiver"]
    if sender.cohort_id != receiver.cohort_id or sender.id == receiver.id:
        raise BadRecord("Name someone else in the sender's cohort.", "receiverId")
    _holder(sender, "senderId")
    _holder(receiver, "receiverId")
    return sorted((sender, receiver), key=lambda seat: seat.tenure_id)
