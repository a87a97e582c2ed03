"""The demo as the access matrix sets it up, with more rows that only some people may see."""

from datasources.accounts.tables import USERS
from datasources.cohorts.choices import ReadingStatus
from datasources.cohorts.tables import COHORTS, SEATS, SUBMISSIONS
from datasources.places.tables import PLACES, RatingTier
from datasources.spaces.tables import PARTIES, SPACES
from datasources.writings.tables.teams import STUDENTS, TEAMS
from datasources.writings.tables.topics import TOPICS, TopicCategory, TopicDifficulty
from gateway.contract.remote import Remote
from gateway.contract.setup import set_up
from gateway.demo.cast import Cast
from gateway.demo.folder import read_demo
from permissions.viewer import identify, token_digest
from resolvers.accounts import tokens
from resolvers.cohorts import claims, messages, participants, submissions
from resolvers.context import as_operator
from resolvers.places import places, reviews
from resolvers.spaces import chat, joining, parties
from resolvers.writings.teams import links, roster
from resolvers.writings.work import comments, topics, writings
from tests.contract.stages import MATRIX

TOPIC = {
    "title": "Rain",
    "description": "Write about rain.",
    "category": TopicCategory.DAILY,
    "difficulty": TopicDifficulty.EASY,
}


class People(Cast):
    """A cast whose personas are their tokens."""

    def __init__(self, ctx, demo):
        super().__init__(ctx)
        self.tokens, self.ids = demo.tokens, demo.ids

    async def __call__(self, persona):
        digest = token_digest(self.tokens[persona])
        return self.ctx.as_viewer(await identify(self.ctx.reads, digest))

    async def sign_in(self, persona, user_id, scope_id=None):
        user = await self.ctx.row(USERS, user_id)
        self.tokens[persona] = (await tokens.issue(self.ctx, user, scope_id=scope_id)).token
        return await self(persona)


async def with_hard_cases(moim):
    """Each persona's token, and the ids of the named rows."""
    async with Remote.open(moim.url) as remote:
        demo = await set_up(remote, read_demo(moim.services.settings.data), MATRIX)
    async with as_operator(moim.services) as ctx:
        people = People(ctx, demo)
        for add in (_chat, _places, _seats, _classes, _weak_sign_ins):
            await add(people)
    return demo.tokens, demo.ids


async def _chat(people):
    """A late member of a party, and whispers to and from the user of an API key."""
    space, party = await people.named("space", SPACES), await people.named("space-party", PARTIES)
    await parties.join(await people("space-staff"), party)
    await chat.send(await people("space-participant"), space, "Welcome in.", party=party)
    keyed = await people.named("keyed-space", SPACES)
    owner, reader = await people("premium-owner"), await people("reporter")
    seats = [await joining.join(one, keyed) for one in (owner, reader)]
    await chat.send(owner, keyed, "Psst.", whisper_to=seats[1])
    await chat.send(reader, keyed, "Yes?", whisper_to=seats[0])


async def _places(people):
    """A member's own hidden review, a photo, and a deleted place."""
    owner, place = await people("guide-owner"), await people.named("place", PLACES)
    own = await reviews.create(await people("guide-member"), place, RatingTier.C, "Too salty.")
    await reviews.hide(owner, own)
    photo_id = (await people.named("cohort-submission", SUBMISSIONS)).photo_id
    await reviews.create(owner, place, RatingTier.A, "Bright inside.", [photo_id])
    (other,) = await PLACES.select(
        owner.db, "t.status = 'ACTIVE' AND t.id <> $1 ORDER BY t.name LIMIT 1", place.id
    )
    people.name("place-deleted", await places.delete(owner, other))


async def _seats(people):
    """A seat with drafts and conversations of two tenures, and a removed person."""
    cohort, admin = await people.named("cohort", COHORTS), await people("cohort-admin")
    seat = await people.named("cohort-ghost-seat", SEATS)
    other = await people.named("cohort-participant-seat", SEATS)

    async def write(holder):
        await submissions.create(holder, cohort, ReadingStatus.DRAFT, review="Begun.")
        await messages.send(holder, other, "Hello.")

    await write(await people("cohort-ghost"))
    seat = await claims.occupy(people.ctx, await participants.reset_claim(admin, seat), "")
    await write(await people.sign_in("cohort-ghost", seat.guest_id, cohort.id))
    (gone,) = await SEATS.select(admin.db, "t.phone = '+821000000005'")
    await people.sign_in("cohort-removed", gone.guest_id, cohort.id)
    await participants.remove(admin, gone)


async def _classes(people):
    """A class that shares, with all kinds of writings and topics, and a removed student."""
    teacher = await people("other-team-owner")
    team = await people.named("other-team", TEAMS)
    topic = await topics.create(teacher, team, **TOPIC)
    await TOPICS.update(teacher.db, await topics.create(teacher, team, **TOPIC), is_active=False)
    leaver, _ = await roster.add(teacher, team, "Ivy")
    await links.link(await people("outsider"), (await links.issue_code(teacher, leaver))[0])
    await people.sign_in("team-removed", leaver.user_id, team.id)
    for persona in ("other-team-student", "team-removed"):
        child = await people(persona)
        await writings.create(child, "Begun", "<p>It rained.</p>", topic)
        for about in (await topics.create(child, **TOPIC), topic):
            draft = await writings.create(child, "Rain", "<p>It rained all day.</p>", about)
            published = await writings.publish(child, draft)
        await comments.add(teacher, published, "Well done.")
    await roster.remove(teacher, await people.ctx.row(STUDENTS, leaver.id))
    del people.tokens["team-removed"]  # The removal revoked it. The linked account stays.


async def _weak_sign_ins(people):
    """Accounts that have much elsewhere, signed in to one group only."""
    cohort, space = await people.named("cohort", COHORTS), await people.named("space", SPACES)
    owner = (await people("team-owner")).user_id
    for seat in ("cohort-participant-seat", "cohort-other-participant-seat"):
        await SEATS.update(people.ctx.db, await people.named(seat, SEATS), account_id=owner)
    await people.sign_in("team-owner-in-a-cohort", owner, cohort.id)
    for persona in ("learner", "guide-owner", "space-owner"):
        await people.sign_in(f"{persona}-in-a-space", (await people(persona)).user_id, space.id)
