from tests.cohorts.helpers import Club

EVERY_LIST = """{ viewer { cohorts(first: 5) { nodes {
    question library { outcome }
    participants(first: 9) { nodes { phone hasSubmittedToday submissions { totalCount } } }
    notices(first: 9) { nodes { images { url } author { name } } }
    submissions(first: 9) { nodes { photo { url } author { name } } }
    matches(first: 9) { nodes { similar { participants { name } } } }
    log(first: 30) { nodes { actor { name } participant { name } } }
    viewerParticipant {
        unreadMessageCount inboxCursor drafts(first: 9) { nodes { id } }
        conversations(first: 9) { nodes {
            other { name } closed unreadCount lastMessage { content }
            messages(last: 3) { nodes { sender { name } } }
        } }
    }
} } } }"""


async def test_lists_take_as_many_statements_for_three_cohorts_as_for_one(moim):
    me = await moim.user(role="SUPER_ADMIN")
    counts = []
    for size in (4, 5, 6):
        club = await Club.create(moim)
        await club.link(me)
        for who in await club.people(*map(str, range(size))):
            await club.submit(who)
            await club.write(who, me)
        await club.submit(me, status="DRAFT")
        await me.do("postCohortNotice", cohortId=club.id, content="x", imageIds=[me.photo])
        key = (await me.query(f'{{ previewDailyMatch(cohortId: "{club.id}") {{ key }} }}'))["key"]
        await me.do("confirmDailyMatch", cohortId=club.id, previewKey=key)
        counts.append(await moim.statements(me.query(EVERY_LIST)))
    # Sibling fields run together, so one may find a seat that another has just read.
    assert max(counts) <= 26
    assert max(counts) - min(counts) <= 2
