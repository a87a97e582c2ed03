"""A made-up reading club in its second week, and another that its people cannot see."""

import io
from datetime import timedelta

from datasources.accounts.tables import USERS, User
from datasources.cohorts.books import book_key
from datasources.cohorts.choices import Mbti, ReadingStatus
from datasources.cohorts.rosters import ParticipantRole
from datasources.cohorts.tables import CONVERSATIONS, LOG, SEATS, SUBMISSIONS, Cohort, Participant
from datasources.files.blobs import FULL, THUMBNAIL
from datasources.files.tables import FILES, File, FileKind
from datasources.pins import hash_pin
from gateway.demo.cast import Cast
from gateway.demo.cohort_texts import QUESTIONS, READERS, STRANGER, Reader
from resolvers.cohorts import claims, cohorts, messages, notices, participants, submissions
from resolvers.cohorts.matching import library, proposals
from resolvers.context import Context

ACCESS_CODE, PIN = "0427", "2468"
_DAYS_BEHIND = 7


async def fill(cast: Cast) -> None:
    root, pin_hash = await cast.persona("super-admin"), await hash_pin(PIN)
    cohort = await _cohort(cast, root, "겨울 독서 모임 3기 (demo data, made up)", ACCESS_CODE)
    people = [await _seat(cast, cohort, one, n, pin_hash) for n, one in enumerate(READERS, 1)]
    admin, ghost, mina, daniel, third = people[:5]
    await participants.add(
        cast.acting(root), cohort, "문채원", "+821000000099", ParticipantRole.PARTICIPANT
    )
    photo = await _photo(cast, mina)
    for number, (seat, reader) in enumerate(zip(people, READERS, strict=True)):
        await _history(cast, cohort, seat, reader, number, photo)
    users = {seat.id: await _guest(cast, seat) for seat in (admin, mina, daniel, third)}

    def acting(seat: Participant) -> Context:
        return cast.acting(users[seat.id])

    for back in (2, 1, 0):
        day = cast.ctx.services.clock.today() - timedelta(back)
        chosen = await proposals.propose(acting(admin), cohort.id, day, locally=True)
        assert chosen
        match = await library.save(acting(admin), cohort, day, chosen)
    notice = await notices.post(
        acting(admin),
        cohort,
        "토요일 오후 2시에 온라인으로 만나요. Bring one sentence that you underlined.",
        "2주차 모임 안내",
        links=["https://example.com/reading-club"],
    )
    review = "Finished it on the train this morning, and missed my stop over the last ten pages."
    submission = await submissions.create(
        acting(daniel), cohort, ReadingStatus.APPROVED, READERS[3].book, photo.id, review
    )
    draft = await submissions.create(
        acting(mina), cohort, ReadingStatus.DRAFT, READERS[2].book, review="오늘은 3장까지."
    )
    await messages.send(
        acting(mina), daniel, "어제 쓰신 감상 잘 읽었어요. 그 책 빌려주실 수 있나요?"
    )
    message = await messages.send(acting(daniel), mina, "Of course! 토요일에 가져갈게요.")
    private = await messages.send(acting(third), daniel, "토요일에 10분쯤 늦을 것 같아요.")
    (conversation,) = await CONVERSATIONS.by_id(cast.ctx.db, [message.conversation_id])

    other = await _cohort(cast, root, "Morning Classics (demo data, made up)", "7315")
    stranger = await _seat(cast, other, STRANGER, 20, pin_hash)
    for persona, seat in {
        "cohort-admin": admin,
        "cohort-ghost": ghost,
        "cohort-participant": mina,
        "cohort-other-participant": stranger,
    }.items():
        assert seat.guest_id
        cast.personas[persona] = (seat.guest_id, seat.cohort_id)
        cast.name(f"{persona}-seat", seat)
    for name, row in {
        "cohort": cohort,
        "cohort-other": other,
        "cohort-notice": notice,
        "cohort-submission": submission,
        "cohort-draft": draft,
        "cohort-conversation": conversation,
        "cohort-message": message,
        "cohort-message-of-others": private,
        "cohort-match": match,
        "cohort-log-entry": (await LOG.select(cast.ctx.db, "t.scope_id = $1", cohort.id))[0],
    }.items():
        cast.name(name, row)


async def _cohort(cast: Cast, root: User, name: str, code: str) -> Cohort:
    first = cast.ctx.services.clock.today() - timedelta(_DAYS_BEHIND)
    days = [first + timedelta(number) for number in range(28)]
    asked = [{"date": day, "text": QUESTIONS[n % len(QUESTIONS)]} for n, day in enumerate(days)]
    return await cohorts.create(cast.acting(root), name, first, days[-1], code, asked)


async def _seat(
    cast: Cast, cohort: Cohort, reader: Reader, number: int, pin_hash: str
) -> Participant:
    seat = await SEATS.insert(
        cast.ctx.db,
        cohort_id=cohort.id,
        name=reader.name,
        phone=f"+82100000{number:04}",
        role=ParticipantRole(reader.role),
        mbti=Mbti(reader.mbti),
        job=reader.job,
        genres=reader.genres,
        interests=reader.interests,
        book=reader.book,
        created_at=cast.ctx.now,
    )
    return await claims.occupy(cast.ctx, seat, pin_hash)


async def _guest(cast: Cast, seat: Participant) -> User:
    (user,) = await cast.ctx.reads.optional(USERS.by_id, [seat.guest_id])
    assert user
    return user


async def _photo(cast: Cast, seat: Participant) -> File:
    """A drawing of an open book, stored in the demo's own transaction."""
    from PIL import Image, ImageDraw

    image, out = Image.new("RGB", (320, 240), "#2f6f5e"), io.BytesIO()
    for left in (50, 163):
        ImageDraw.Draw(image).rectangle((left, 50, left + 107, 190), "#f6f0e1")
    image.save(out, "WEBP")
    file = await FILES.insert(
        cast.ctx.db,
        uploader_id=seat.guest_id,
        kind=FileKind.IMAGE,
        size=2 * out.tell(),
        width=image.width,
        height=image.height,
        ready=True,
        attached=True,
        created_at=cast.ctx.now,
    )
    await cast.ctx.services.blobs.put(file.id, dict.fromkeys((FULL, THUMBNAIL), out.getvalue()))
    return file


async def _history(
    cast: Cast, cohort: Cohort, seat: Participant, reader: Reader, number: int, photo: File
) -> None:
    for turn, review in enumerate(reader.reviews):
        offset = (number + 3 * turn) % _DAYS_BEHIND
        day = cohort.start_date + timedelta(offset)
        moment = cast.ctx.services.clock.start_of(day) + timedelta(hours=7 + 2 * number)
        await SUBMISSIONS.insert(
            cast.ctx.db,
            cohort_id=cohort.id,
            author_id=seat.id,
            tenure_id=seat.tenure_id,
            written_by=seat.guest_id,
            status=ReadingStatus.APPROVED,
            day=day,
            book=reader.book,
            book_key=book_key(reader.book),
            photo_id=photo.id,
            review=review,
            question=QUESTIONS[offset % len(QUESTIONS)],
            answer=reader.answer,
            created_at=moment,
            submitted_at=moment,
        )
