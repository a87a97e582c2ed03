"""Stores imported teams, students, topics and writings."""

import asyncio
from typing import Any
from uuid import uuid4

from datasources.accounts.tables import USERS, UserKind
from datasources.pins import hash_pin
from datasources.writings import codes as held_codes
from datasources.writings import importing, teams
from datasources.writings.language.codes import name_key
from datasources.writings.language.html import clean_html, measure
from datasources.writings.tables.teams import MOST_STUDENTS, STUDENTS, TEAMS, TeamSecurityMode
from datasources.writings.tables.topics import TOPICS, TopicScope
from datasources.writings.tables.writings import WRITINGS, WritingStatus
from resolvers.context import Context
from resolvers.imports.records import BadRecord, Record, RecordBatch
from resolvers.writings.progress.earning import EXPERIENCE_PER_WRITING
from resolvers.writings.teams import codes, roster


async def store_teams(ctx: Context, batch: RecordBatch) -> None:
    for record in batch:
        if record["owner"].kind is not UserKind.ACCOUNT:
            record.refuse("Only a full account can own a team.", "ownerId")
            continue
        code, _ = await codes.reserve_for(ctx, record["owner"].id, record["language"])
        await TEAMS.insert(ctx.db, **record.columns(TEAMS), code=code)
        await held_codes.assign(ctx.db, code, record.id)


async def store_students(ctx: Context, batch: RecordBatch) -> None:
    names = {
        team_id: list(map(name_key, (await teams.roster(ctx.db, team_id)).values()))
        for team_id in {record["team"].id for record in batch}
    }

    def student(record: Record) -> dict[str, Any]:
        team, key = record["team"], name_key(record["name"])
        if not record["removed_at"]:
            if team.security_mode is not TeamSecurityMode.OPEN and key in names[team.id]:
                raise BadRecord("The team has this name. Tell the two apart.", "name")
            if len(names[team.id]) >= MOST_STUDENTS:
                raise BadRecord(f"A team has at most {MOST_STUDENTS} students.", "teamId")
            names[team.id].append(key)
        own = {"home_id": team.id, "user_id": uuid4(), "name": record["name"].strip()}
        return record.columns(STUDENTS) | own | {"name_key": key}

    rows = batch.each(student)
    guest = {"kind": UserKind.GUEST, "display_name": roster.PUBLIC_NAME}
    guests = [
        {**guest, "id": one["user_id"], "scope_id": one["team_id"], "created_at": one["created_at"]}
        for one in rows.values()
    ]
    await USERS.insert_all(ctx.db, guests)
    stored = {one.id: one for one in await STUDENTS.insert_all(ctx.db, list(rows.values()))}
    for record in batch:
        # A statement after each slow hash keeps Postgres from ending an idle transaction.
        if record["pin"] and not batch.dry_run:
            hashed = await hash_pin(record["pin"])
            await STUDENTS.update(ctx.db, stored[record.id], pin_hash=hashed)


async def store_topics(ctx: Context, batch: RecordBatch) -> None:
    def topic(record: Record) -> dict[str, Any]:
        template = record["content_template"]
        return {
            "scope": TopicScope.TEAM,
            "home_id": record["team"].id,
            "content_template": template and clean_html(template, "contentTemplate"),
        }

    await batch.insert(TOPICS, topic)


async def store_writings(ctx: Context, batch: RecordBatch) -> None:
    rows = list((await asyncio.to_thread(batch.each, _writing)).values())
    if rows and not batch.dry_run:
        await WRITINGS.insert_new(ctx.db, rows)
        await importing.credit(ctx.db, rows, EXPERIENCE_PER_WRITING)


def _writing(record: Record) -> dict[str, Any]:
    student, topic, measured = record["student"], record["topic"], measure(record["content"])
    if topic and topic.home_id != student.home_id:
        raise BadRecord("This topic is another team's.", "topicId")
    if record["published_at"] and not measured.word_count:
        raise BadRecord("A published writing needs some words.", "content")
    return {
        **record.columns(WRITINGS),
        **measured._asdict(),
        "home_id": student.home_id,
        "on_team_topic": topic is not None,
        "title": record["title"] or "",
        "status": WritingStatus.PUBLISHED if record["published_at"] else WritingStatus.DRAFT,
        "updated_at": record["updated_at"] or record["created_at"],
    }
