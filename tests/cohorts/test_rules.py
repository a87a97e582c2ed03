"""Every role against every act, and every way into another cohort."""

from core.areas import load_areas
from schema.nodes import entities
from tests.cohorts.helpers import Club, day, new_phone, node
from tests.support.files import upload_table


async def test_every_role_against_every_act(moim, club):
    mina, joon, third, fourth = await club.people("민아", "준", "셋", "넷")
    roles = {
        "root": club.root,
        "admin": await club.person(role="ADMIN"),
        "ghost": await club.person(role="GHOST"),
        "mina": mina,
        "platform": await moim.user(role="ADMIN"),
        "stranger": await (await Club.create(moim)).person(role="ADMIN"),
    }
    for who in (joon, third, fourth):
        await club.submit(who)
    submission, talk = await club.submit(mina), (await club.write(joon, mina))["conversation"]["id"]
    notice = (
        await club.root.do("postCohortNotice", "notice { id }", cohortId=club.id, content="x")
    )["notice"]["id"]
    seat, admins_seat = (await club.add())[0], (await club.add(role="ADMIN"))[0]
    here = {"cohortId": club.id}
    pairs = {
        name: {"firstId": one.seat, "secondId": two.seat, "reason": "x"}
        for name, one, two in (("similar", mina, joon), ("opposite", third, fourth))
    }
    admins, seated = {"root", "admin"}, {"admin", "ghost", "mina"}
    person = here | {"name": "x", "phone": new_phone()}
    acts = [
        ("createCohort", {"name": "x", "startDate": day(moim), "endDate": day(moim)}, {"root"}),
        ("updateCohort", here | {"name": "2기"}, {"root"}),
        ("addParticipant", person | {"role": "ADMIN"}, {"root"}),
        ("addParticipant", person | {"role": "GHOST"}, admins),
        ("updateParticipant", {"participantId": seat, "name": "y"}, admins),
        ("updateParticipant", {"participantId": mina.seat, "role": "PARTICIPANT"}, admins),
        ("updateParticipant", {"participantId": admins_seat, "phone": new_phone()}, {"root"}),
        ("resetCohortSeat", {"participantId": seat}, admins),
        ("resetCohortSeat", {"participantId": admins_seat}, {"root"}),
        ("inviteCohortAdmin", {"participantId": admins_seat}, {"root"}),
        ("updateParticipant", {"participantId": (await club.add())[0], "role": "ADMIN"}, {"root"}),
        ("removeParticipant", {"participantId": admins_seat}, {"root"}),
        ("removeParticipant", {"participantId": seat}, admins),
        ("updateParticipantProfile", {"participantId": mina.seat, "bio": "x"}, {"mina"}),
        ("unlinkCohortSeat", {"participantId": mina.seat}, {"mina"}),
        ("postCohortNotice", here | {"content": "x"}, admins),
        ("updateCohortNotice", {"noticeId": notice, "content": "y"}, admins),
        ("confirmDailyMatch", here | pairs, admins),
        ("createReadingSubmission", here | {"status": "DRAFT"}, seated),
        ("updateReadingSubmission", {"submissionId": submission, "answer": "x"}, {"mina"}),
        ("deleteReadingSubmission", {"submissionId": submission}, {"mina"}),
        ("sendDirectMessage", {"receiverId": joon.seat, "content": "x"}, seated),
        ("markConversationRead", {"conversationId": talk}, {"mina"}),
    ]
    for name, given, allowed in acts:
        # Those who may not go first, while there is still something to act on.
        for role in sorted(roles, key=lambda role: role in allowed):
            codes = (await roles[role].attempt(name, **given)).codes
            expected = [[]] if role in allowed else [["FORBIDDEN"], ["NOT_FOUND"]]
            assert codes in expected, (name, role)
    file = await upload_table(mina, f"name,phone\nx,{new_phone()}")
    for who, name, given in (
        (mina, "importRoster", here | {"fileId": file}),
        (mina, "deleteCohortNotice", {"noticeId": notice}),
        (roles["admin"], "deleteCohort", here),
    ):
        assert (await who.attempt(name, **given)).outcome == "FORBIDDEN"

    of = f'cohortId: "{club.id}"'
    reads = {
        f'cohort(id: "{club.id}") {{ name }}': admins | seated,
        **{
            f'cohort(id: "{club.id}") {{ {field} }}': admins
            for field in ("accessCode", "stats { bookCount }", "log { totalCount }")
        },
        **{
            f'node(id: "{mina.seat}") {{ ... on Participant {{ {field} }} }}': allowed
            for field, allowed in {
                "phone claimedAt linked": admins | {"mina"},
                "drafts { totalCount }": {"mina"},
                "conversations { totalCount }": {"mina"},
                "unreadMessageCount": {"mina"},
                "inboxCursor": {"mina"},
            }.items()
        },
        f'searchBooks({of}, query: "x") {{ catalogue }}': admins | seated,
        f"previewDailyMatch({of}) {{ outcome }}": admins,
        f"inspectDirectMessages({of}) {{ __typename }}": admins,
        "cohorts { totalCount }": {"root"},
        "allCohortStats { __typename }": {"root"},
    }
    for field, allowed in reads.items():
        for role, who in roles.items():
            codes = set((await who.send(f"{{ {field} }}")).codes)
            assert codes == (set() if role in allowed else {"FORBIDDEN"}), (field, role)
        assert (await moim.visitor.send(f"{{ {field} }}")).codes == ["UNAUTHENTICATED"]


async def test_nothing_of_another_cohort_can_be_reached(moim, club):
    people = await club.people("a", "b", "c", "d")
    book = {"title": "우리만 읽은 책"}
    submissions = [await club.submit(who, book=book) for who in people]
    message = await club.write(*people[:2])
    notice = await club.root.do("postCohortNotice", "notice { id }", cohortId=club.id, content="x")
    key = (await club.root.query(f'{{ previewDailyMatch(cohortId: "{club.id}") {{ key }} }}'))[
        "key"
    ]
    match = await club.root.do(
        "confirmDailyMatch", "match { id }", cohortId=club.id, previewKey=key
    )
    everything = [
        *(club.id, people[0].seat, submissions[0], message["id"], message["conversation"]["id"]),
        *(notice["notice"]["id"], match["match"]["id"]),
        (await club.logged("COHORT_CREATED", "id"))[0]["id"],
    ]
    ours = {
        name
        for name, (table, _) in entities(load_areas()).items()
        if ".cohorts." in table.model.__module__
    }
    assert {id.partition("_")[0] for id in everything} == ours

    other = await Club.create(moim)
    strangers = [await other.person(role="ADMIN"), await other.link(await moim.user())]
    for stranger in strangers:
        for id in everything:
            assert await node(stranger, id) in ("FORBIDDEN", "NOT_FOUND"), id
        for field in ("cohortEvents", "cohortInbox"):
            assert await (await club.watch(stranger, "", field)).end() == "FORBIDDEN"

    # Nor by naming it inside an operation on their own cohort.
    admin, own = strangers[0], f'cohortId: "{other.id}"'
    found = await admin.query(f'{{ searchBooks({own}, query: "우리만") {{ books {{ title }} }} }}')
    assert found["books"] == []
    peek = f'{{ inspectDirectMessages({own}, participantId: "{people[0].seat}") {{ __typename }} }}'
    assert (await admin.send(peek)).codes == ["BAD_USER_INPUT"]
    pair = {"firstId": people[0].seat, "secondId": people[1].seat, "reason": "x"}
    for given, outcome in (({"previewKey": key}, "INVALID"), ({"similar": pair}, "NOT_FOUND")):
        assert (
            await admin.attempt("confirmDailyMatch", cohortId=other.id, **given)
        ).outcome == outcome
    page = await club.read(
        people[0], "eventCursor participants(first: 1) { pageInfo { endCursor } }"
    )
    cursor = page["participants"]["pageInfo"]["endCursor"]
    assert (await other.ask(admin, f'participants(after: "{cursor}") {{ totalCount }}')).codes == [
        "BAD_USER_INPUT"
    ]
    assert await (await other.watch(admin, "", after=page["eventCursor"])).end() == "BAD_USER_INPUT"
