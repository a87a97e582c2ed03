import pytest

from core.ids import key_of
from tests.support.files import fetch_image, picture
from tests.support.imports import THEN, OldApp


class Lunch:
    """The records of a guide that Ann owns, with Ben as a member and one place."""

    @classmethod
    async def create(cls, app):
        self = cls()
        self.app, self.id, self.place_id = app, app.id("guide"), app.id("place")
        self.ann, self.ben = await app.user("Ann"), await app.user("Ben")
        self.pictures = app.folder / "pictures"
        (self.pictures / "sub").mkdir(parents=True)
        (self.pictures / "a.png").write_bytes(picture((16, 12)))
        (self.pictures / "sub/b.jpg").write_bytes(picture((8, 6), format="JPEG"))
        guide = {"ownerId": self.ann.old_id, "ownerNickname": "앤앤", "name": "Lunch"}
        labels = [{"tier": "S", "label": "최고"}]
        self.records = [
            {"record": "guide", "id": self.id, **guide, "labels": labels, "createdAt": THEN},
            self.member(self.ben),
            self.place("place", externalId="x1", addedById=self.ben.old_id),
        ]
        return self

    def member(self, user, **more):
        fields = {"guideId": self.id, "userId": user.old_id, "nickname": user.name}
        return {"record": "guideMember", **fields, "joinedAt": THEN, **more}

    def place(self, name, **more):
        fields = {"guideId": self.id, "name": "달빛 국밥", "address": "", "lat": 37, "lng": 127.5}
        return {"record": "place", "id": self.app.id(name), **fields, "createdAt": THEN, **more}

    def visit(self, name, **more):
        fields = {"placeId": self.place_id, "authorId": self.ben.old_id, "visitedAt": THEN}
        return {"record": "visit", "id": self.app.id(name), **fields, **more}

    def review(self, name, tier="S", **more):
        fields = {"placeId": self.place_id, "authorId": self.ben.old_id, "tier": tier, "body": name}
        return {"record": "review", "id": self.app.id(name), **fields, "createdAt": THEN, **more}


@pytest.fixture
async def lunch(old_app):
    return await Lunch.create(old_app)


async def test_a_guide_reads_as_if_it_had_been_made_here(lunch, old_app, moim):
    visit = lunch.visit("v", companions="Cat", revisitIntent="YES")
    review = lunch.review("good", visitId=visit["id"], photos=["sub\\b.jpg", "a.png"])
    hidden = lunch.review("rude", "F", hiddenAt=THEN, hiddenReason="Rude")
    owner = lunch.member(lunch.ann, role="OWNER", nickname="Boss")
    records = [review, hidden, lunch.review("fine", "B"), visit, owner, *lunch.records]
    ids = await old_app.load(records, pictures=lunch.pictures)

    select = """owner { nickname } ratingLabels { label }
        places(first: 5, text: "달빛국밥") { nodes {
          createdAt createdBy { nickname } stats { reviewCount average visitCount } } }"""
    guide = await lunch.ben.query(f'{{ guide(id: "{ids[lunch.id]}") {{ {select} }} }}')
    assert (guide["owner"], guide["ratingLabels"][0]) == ({"nickname": "Boss"}, {"label": "최고"})
    stats = {"reviewCount": 2, "average": 4, "visitCount": 1}
    place = {"createdAt": THEN, "createdBy": {"nickname": "Ben"}, "stats": stats}
    assert guide["places"]["nodes"] == [place]
    recounted = await lunch.ann.do("recomputePlaceStats", "correctedCount", guideId=ids[lunch.id])
    assert recounted["correctedCount"] == 0

    select = "... on Review { author { nickname } visit { companions } photos { url } }"
    read = await lunch.ann.query(f'{{ node(id: "{ids[review["id"]]}") {{ {select} }} }}')
    assert (read["author"], read["visit"]) == ({"nickname": "Ben"}, {"companions": "Cat"})
    shown = [await fetch_image(moim, photo["url"]) for photo in read["photos"]]
    assert [(one.format, one.size) for one in shown] == [("WEBP", (8, 6)), ("WEBP", (16, 12))]

    assert await old_app.load(records) == ids
    his = "SELECT FROM files WHERE uploader_id = $1"
    assert len(await moim.database.fetch(his, key_of("User", lunch.ben.id))) == 2


async def test_bad_records_and_pictures_are_named(lunch, old_app):
    stranger, outside = await old_app.user("Cat"), old_app.folder / "outside.png"
    outside.write_bytes(picture())
    (lunch.pictures / "link.png").symlink_to(outside)
    (lunch.pictures / "text.png").write_text("words")
    anns = lunch.visit("anns", authorId=lunch.ann.old_id)
    cases = [
        (lunch.place("1", externalId="x1"), "externalId: Another place"),
        (lunch.place("2", lat=91), "lat: Use -90 to 90."),
        (lunch.place("3", addedById=stranger.old_id), "addedById: They need a guideMember"),
        (lunch.member(stranger, nickname="x"), "nickname: Use at least 2"),
        (lunch.visit("4", placeId=old_app.id("2")), "placeId: There is no place"),
        (lunch.review("5", authorId=stranger.old_id), "authorId: They need a guideMember"),
        (lunch.review("6", visitId=anns["id"]), "visitId: Name one of your own visits"),
        (lunch.review("7", "s"), "tier: Use one of S, A, B, C, F."),
        (lunch.review("8", photos=["a.png", "../outside.png"]), "photos: '../outside.png' leads"),
        (lunch.review("9", photos=[str(outside)]), f"photos: '{outside}' leads out"),
        (lunch.review("10", photos=["link.png"]), "photos: 'link.png' leads out"),
        (lunch.review("11", photos=["text.png"]), "photos: 'text.png': The file is not a JPEG"),
        (lunch.review("12", photos=["none.png"]), "photos: There is no file 'none.png'"),
        (lunch.review("13", photos=["a.png"] * 50), "photos: Use a list of at most"),
        (lunch.review("14", photos=["a\x00"]), "photos: 'a\\x00' is not the path"),
    ]
    records = [*lunch.records, anns, *(one for one, _ in cases)]
    faults = await old_app.faults(records, pictures=lunch.pictures)
    assert sorted(faults) == list(range(5, 5 + len(cases)))
    for line, (_, cause) in enumerate(cases, 5):
        assert faults[line].startswith(cause)


async def test_pictures_keep_to_the_limits_of_uploads(start, tmp_path):
    app = OldApp(await start(max_upload_bytes=1_000, upload_quota_bytes=200), tmp_path)
    lunch = await Lunch.create(app)
    (lunch.pictures / "large.png").write_bytes(picture() + bytes(1_000))
    photos = ["a.png", "a.png", "large.png"]
    reviews = [lunch.review(str(n), photos=[name]) for n, name in enumerate(photos)]
    assert await app.faults([*lunch.records, *reviews], pictures=lunch.pictures) == {
        5: "Its owner's files would pass MOIM_UPLOAD_QUOTA_BYTES, 200.",
        6: "photos: 'large.png' has more than 1,000 bytes.",
    }


async def test_a_repeat_brings_back_nothing_that_was_deleted(lunch, old_app):
    records = [*lunch.records, review := lunch.review("regretted")]
    ids = await old_app.load(records)
    await lunch.ben.do("deleteReview", reviewId=ids[review["id"]])
    assert (await old_app.run(records)).counts["review"] == {"already imported": 1}
    await lunch.ann.do("deleteGuide", guideId=ids[lunch.id])
    assert await old_app.faults([*records, lunch.review("late")]) == {
        5: f"placeId: The place '{lunch.place_id}' has been deleted."
    }
