"""An extra area with every part, for the tests: notes that a space's members pin to it."""

from datetime import datetime
from pathlib import Path
from uuid import UUID, uuid5

from pydantic import BaseModel
from sqlmodel import Field
from starlette.responses import PlainTextResponse
from starlette.routing import Route

import moim
from moim import ID, Connection, field, requires
from moim.spaces import IS_MEMBER, SPACES, STANDING, ChatMessagePosted, SpaceRow, SpaceRule

HANDLED = []
"""What the jobs were given."""


class NoteSettings(BaseModel):
    notes_forbidden_word: str = "spoiler"


class tables:
    class Note(moim.Row, table=True):
        __tablename__ = "space_notes"

        space_id: UUID = Field(foreign_key="spaces.id", ondelete="CASCADE")
        author_id: UUID = Field(foreign_key="users.id")
        text: str
        created_at: datetime

    class NotePinned(moim.Event):
        note_id: UUID


NOTES = moim.Table(tables.Note, group="space_id")
OF_SPACE = moim.Listing(
    "notes", NOTES, keys={"space_id": "uuid"}, where="t.space_id = k.space_id", order=moim.BY_AGE
)


class NoteRule(moim.Rule):
    NOTE_READER = "NOTE_READER", "A member of the note's space, or its author."
    NOTE_EVENT_READER = "NOTE_EVENT_READER", "Someone who may read the note."


def _reader(note):
    return [
        moim.allow(note.author_id == STANDING.columns.user_id),
        moim.need(IS_MEMBER, moim.not_found()),
    ]


RULES = moim.Rules(
    {
        NoteRule.NOTE_READER: moim.row_rule(_reader, tables.Note),
        NoteRule.NOTE_EVENT_READER: moim.through(
            lambda event: (NOTES, event.note_id, NoteRule.NOTE_READER), tables.NotePinned
        ),
    }
)
MEMBER = requires(SpaceRule.SPACE_MEMBER)


@moim.entity(NOTES, requires(NoteRule.NOTE_READER))
class Note(moim.Node):
    """A note."""

    text: str = field("Its text.")


@moim.object_type(requires(NoteRule.NOTE_EVENT_READER), of=tables.NotePinned)
class NotePinned(moim.StreamEvent):
    """A note was pinned."""

    note: Note | None = moim.link(NOTES, "note_id", "The note.")


@moim.extends("Space")
class SpaceNotes:
    notes: Connection[Note] | None = moim.paged(OF_SPACE, "Its notes.", MEMBER)


class NoteQueries:
    note: Note | None = moim.lookup(NOTES, "A note.")


async def _watch(ctx, space: SpaceRow, after: str | None = None) -> moim.Durable:
    return moim.Durable(uuid5(space.id, "notes"), after)


class _Watching:
    space_id: ID = moim.subject(SPACES, "The space.")
    after: str | None = moim.after("nothing else")


class NoteSubscriptions:
    notes_pinned: NotePinned | None = moim.root(_watch, "New notes.", MEMBER, args=_Watching)


async def _pin(ctx, space: SpaceRow, text: str) -> tables.Note:
    note = await NOTES.insert(
        ctx.db, space_id=space.id, author_id=ctx.user_id, text=text, created_at=ctx.now
    )
    await ctx.emit(uuid5(space.id, "notes"), tables.NotePinned(note_id=note.id))
    await ctx.enqueue("notes-index", note.id)
    return note


@moim.mutation(_pin, MEMBER)
class PinNote:
    """Pins a note."""

    class Input:
        space_id: ID = moim.subject(SPACES, "The space.")
        text: str = moim.text("The text.", most=100)

    class Payload:
        note: Note | None = field("The note.")


async def _no_spoilers(ctx, content, whisper_to=None):
    word = ctx.services.settings.of(NoteSettings).notes_forbidden_word
    if word in content and not whisper_to:
        await ctx.enqueue("notes-index", ctx.user_id)  # The refusal must undo this.
        raise moim.UserError(moim.UserErrorCode.INVALID, "No spoilers.", "content")


async def _export(ctx, user_id):
    return {"notes": moim.records(await NOTES.select(ctx.db, "t.author_id = $1", user_id), "text")}


async def _erase(ctx, user_id):
    await ctx.db.fetch("DELETE FROM space_notes WHERE author_id = $1", user_id)


async def _snapshot(ctx, note):
    return moim.Snapshot(note.text, note.author_id, None)


async def _remove(ctx, note):
    await NOTES.delete(ctx.db, note.id)


async def _handle(services, *given):
    HANDLED.append(given)


def _count(data: moim.Data = None):
    """Count the notes."""
    ((count,),) = moim.run_with_services(
        data, lambda services: services.database.fetch("SELECT count(*) FROM space_notes")
    )
    print(count)


AREA = moim.Area(
    name="notes",
    needs=["spaces"],
    types=[__name__],
    queries=[NoteQueries],
    mutations=[PinNote],
    subscriptions=[NoteSubscriptions],
    added_fields=[SpaceNotes],
    rules=[RULES],
    hooks=[moim.Guard("sendChatMessage", _no_spoilers)],
    tables=[NOTES],
    migrations=Path(__file__).with_name("migrations"),
    personal_data=[moim.PersonalData("notes", _export, _erase)],
    reportable=[moim.Reportable(NOTES, _snapshot, _remove)],
    jobs=[
        moim.Task("notes-index", _handle),
        moim.Schedule("notes-tidy", "0 * * * *", _handle),
        moim.EventHandler("notes-on-chat", ChatMessagePosted, _handle),
    ],
    routes=[Route("/notes/ping", lambda request: PlainTextResponse("pong"))],
    commands=[moim.Command("notes count", _count)],
    settings=[NoteSettings],
)
