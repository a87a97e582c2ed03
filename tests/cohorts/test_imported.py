"""Cohorts from `moim import data`."""

import pytest

from tests.admin.helpers import export
from tests.cohorts.helpers import REVIEW, Club, day, new_phone
from tests.support.files import picture


class OldClub:
    """Ann has an account, Ben has a PIN, and Cat's seat is free."""

    def __init__(self, app, ann):
        self.app, self.ann, self.day = app, ann, day(app.moim, -1)
        (app.folder / "page.png").write_bytes(picture())
        self.records = [
            self.cohort("club", questions=[{"date": self.day, "text": "Why?"}]),
            self.seat("ann", accountId=ann.old_id, role="ADMIN"),
            self.seat("ben", pin="4321", interests=["SF", "SF"]),
            self.seat("cat"),
        ]

    def cohort(self, key, **more):
        dates = {"startDate": day(self.app.moim, -2), "endDate": day(self.app.moim, 5)}
        return self.app.record("cohort", key, name=key, **dates | more)

    def seat(self, key, cohort="club", **more):
        own = {"cohortId": self.app.id(cohort), "name": key, "phone": new_phone()}
        return self.app.record("participant", key, **own | more)

    def reading(self, key, author="ben", **more):
        own = {"day": self.day, "photo": "page.png", "review": REVIEW}
        return self.app.record("submission", key, authorId=self.app.id(author), **own | more)

    def message(self, text, sender="ann", receiver="ben", **more):
        people = {"senderId": self.app.id(sender), "receiverId": self.app.id(receiver)}
        return self.app.record("directMessage", text, content=text, **people | more)

    async def load(self, *more):
        self.ids = await self.app.load([*self.records, *more], pictures=self.app.folder)
        root = await self.app.moim.user(role="SUPER_ADMIN")
        club = Club(self.app.moim, root, self.ids[self.app.id("club")], None)
        club.code = (await club.read(root, "accessCode"))["accessCode"]
        return club


@pytest.fixture
async def old(old_app):
    return OldClub(old_app, await old_app.user("Ann"))


async def test_a_cohort_goes_on_with_its_history(old, old_app):
    later = {"createdAt": "2020-02-01T00:00:00.000Z"}
    by_ann = {"authorId": old_app.id("ann")}
    club = await old.load(
        old_app.record("notice", "n2", content="new", images=["page.png"], **by_ann, **later),
        old_app.record("notice", "n1", content="old", **by_ann),
        old.reading("r", book={"title": "Momo"}),
        old.message("second", "ben", "ann", **later),
        old.message("first"),
    )
    await old.load(old.message("third", **later))
    ben = await club.claim(old.records[2]["phone"], "4321")
    await club.write(old.ann, ben, "fourth")
    read = await club.read(
        ben,
        """notices(first: 5) { nodes { content author { name } images { width } } }
        viewerParticipant { interests unreadMessageCount
          submissions(first: 5) { nodes { date question book { title } } }
          conversations(first: 5) { nodes { messages(first: 5) { nodes { content } } } } }""",
    )
    notices = [(one["content"], len(one["images"])) for one in read["notices"]["nodes"]]
    assert notices == [("new", 1), ("old", 0)]
    me = read["viewerParticipant"]
    assert (me["interests"], me["unreadMessageCount"]) == (["SF"], 3)
    reading = {"date": old.day, "question": "Why?", "book": {"title": "Momo"}}
    assert me["submissions"]["nodes"] == [reading]
    (talk,) = me["conversations"]["nodes"]
    texts = [one["content"] for one in talk["messages"]["nodes"]]
    assert texts == ["first", "second", "third", "fourth"]


async def test_history_never_passes_to_whoever_claims_a_seat(old, old_app):
    dan = old.seat("dan", accountId=(await old_app.user("Dan")).old_id)
    club = await old.load(dan)
    phones = [one["phone"] for one in (dan, *old.records[2:])]
    tries = [(await club.try_claim(phone)).outcome for phone in phones]
    assert tries == ["SIGN_IN_FAILED", "SIGN_IN_FAILED", "OK"]
    await club.root.do("resetCohortSeat", participantId=old.ids[old_app.id("ben")])
    await club.claim(phones[1])
    await old_app.refuses([], [(old.message("secret"), "receiverId: This seat has been reset")])


async def test_imported_writing_is_exported_and_erased_with_its_account(old, old_app):
    club = await old.load(old.message("mine"), old.message("theirs", "ben", "ann"))
    data, _ = await export(old.ann)
    assert [one["content"] for one in data["cohorts"]["direct_messages"]] == ["mine"]
    await old.ann.do("deleteAccount", userId=old.ann.id)
    ben = await club.claim(old.records[2]["phone"], "4321")
    select = "conversations(first: 5) { nodes { messages(first: 5) { nodes { content } } } }"
    (talk,) = (await club.mine(ben, select))["conversations"]["nodes"]
    assert talk["messages"]["nodes"] == [{"content": "theirs"}]


async def test_bad_records_of_a_cohort_are_refused(old, old_app):
    good = [*old.records, old.reading("r"), old.cohort("other"), old.seat("eve", "other")]
    cases = [
        (old.cohort("1", endDate="2000-01-01"), "endDate: A cohort lasts"),
        (old.cohort("2", questions=[{"date": "2000-01-01"}]), "questions.0.date: The cohort runs"),
        (old.seat("3", phone=old.records[1]["phone"]), "Another seat"),
        (old.reading("4"), "day: They have a submission"),
        (old.reading("5", day="2000-01-01"), "day: The cohort runs"),
        (old.reading("6", "ann", review="short"), "A review needs at least 40"),
        (old.reading("7", "cat"), "authorId: They have no user"),
        (old.message("8", receiver="cat"), "receiverId: This participant needs"),
        (old.message("9", receiver="eve"), "receiverId: Name someone else"),
    ]
    await old_app.refuses(good, cases, pictures=old_app.folder)
