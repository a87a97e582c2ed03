"""The operations that are measured, and who asks them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from benchmarks import data
from benchmarks.data import GROUPS, DataSet
from benchmarks.load import Request
from benchmarks.sets import cohorts, places, spaces, study, writings


@dataclass(frozen=True)
class Work:
    name: str
    """What `--only` calls it."""
    data_set: DataSet
    query: str
    variables: Callable[[int, int], dict[str, Any]]
    """Takes the user and the scale."""
    users: Callable[[int], range] = lambda scale: range(data.USERS * scale)

    @property
    def writes(self) -> bool:
        return self.query.startswith("mutation")

    def requests(self, scale: int = 1) -> list[Request]:
        """Each comes from another user, about something in that user's group."""
        return [
            (data.token(user), {"query": self.query, "variables": self.variables(user, scale)})
            for user in self.users(scale)
        ]


def rate_for(works: Iterable[Work]) -> dict[str, str]:
    """Raises the rate limit where a few users make all the requests, faster than any person."""
    few = any(len(work.users(1)) < 100 for work in works)
    return {"requests_per_minute": "1000000"} if few else {}


def place_of(user: int, scale: int) -> int:
    return (user // GROUPS * 37 * GROUPS + user % GROUPS) % (places.PLACES * scale)


def _group(name: str, **more: Any) -> Callable[[int, int], dict[str, Any]]:
    return lambda user, scale: {"id": data.global_id(name, user % GROUPS), **more}


def _place(user: int, scale: int) -> dict[str, Any]:
    return {"id": data.global_id("Place", place_of(user, scale))}


def _screen(name: str) -> str:
    return (Path(__file__).with_name("screens") / f"{name}.graphql").read_text()


GUIDE_PAGE = Work(
    "guide-page",
    places.GUIDES,
    """query($id: ID!) { guide(id: $id) { places(first: 50) { nodes {
        id name address lat lng stats { reviewCount }
        reviews(first: 5) { nodes { id tier body author { id nickname } } } } } } }""",
    _group("Guide"),
)
ONE_PLACE = Work(
    "one-place",
    places.GUIDES,
    "query($id: ID!) { place(id: $id) { id name address lat lng stats { reviewCount } } }",
    _place,
)
RELAY_PAGE = Work(
    "relay-page",
    places.GUIDES,
    _screen("relay"),
    _group("Guide", count=20, cursor=None, withPhotos=True),
)
SEARCH = Work(
    "search",
    places.GUIDES,
    """query($id: ID!, $text: String) { guide(id: $id) {
        places(first: 8, text: $text, sort: RATING) {
            totalCount nodes { id name address category stats { tier average reviewCount } }
        } } }""",
    lambda user, scale: _group("Guide", text=places.word(place_of(user, scale)))(user, scale),
)
NEAREST = Work(
    "nearest",
    places.GUIDES,
    """query($id: ID!, $here: PointInput!) { guide(id: $id) {
        places(first: 20, near: $here, sort: DISTANCE) {
            nodes { id name address lat lng distanceMeters(to: $here) } } } }""",
    lambda user, scale: _group(
        "Guide", here={"lat": 37.4 + user % 47 / 188, "lng": 126.8 + user % 53 / 160}
    )(user, scale),
)
CREATE_REVIEW = Work(
    "create-review",
    places.GUIDES,
    """mutation($id: ID!, $body: String!) {
        createReview(input: {placeId: $id, tier: A, body: $body}) {
            review { tier body } userErrors { code } } }""",
    lambda user, scale: _place(user, scale) | {"body": f"다시 가고 싶어요. Back soon. {user}"},
)

CHAT = Work(
    "chat",
    spaces.CHAT,
    """query($id: ID!) { space(id: $id) {
        name messages(last: 50) { nodes { id type content senderName createdAt } } } }""",
    _group("Space"),
)
COUNTED_CHAT = replace(
    CHAT, name="counted-chat", query=CHAT.query.replace("nodes", "totalCount nodes")
)
BEHIND_WHISPERS = replace(
    CHAT,
    name="behind-whispers",
    data_set=spaces.WHISPERS,
    users=lambda scale: range(spaces.WHISPERERS, data.USERS),
)
COUNTED_BEHIND_WHISPERS = replace(
    BEHIND_WHISPERS, name="counted-behind-whispers", query=COUNTED_CHAT.query
)
SEND_MESSAGE = Work(
    "send-message",
    spaces.CHAT,
    """mutation($id: ID!, $content: String!) {
        sendChatMessage(input: {spaceId: $id, content: $content}) {
            message { type content senderName } userErrors { code } } }""",
    _group("Space", content="오늘 저녁에 만나요. See you at seven."),
)

COHORT_SCREEN = Work(
    "cohort-screen",
    cohorts.COHORTS,
    _screen("cohort"),
    _group("Cohort"),
    lambda scale: range(cohorts.SEATS * scale),
)
COHORT_FEED = replace(
    COHORT_SCREEN,
    name="cohort-feed",
    query="""query($id: ID!) { cohort(id: $id) { submissions(first: 20) {
        nodes { id review submittedAt author { id name } book { title } } } } }""",
)
COHORT_BOOKS = replace(
    COHORT_SCREEN,
    name="cohort-books",
    query="""query($id: ID!) { cohort(id: $id) { stats { books(first: 20) {
        totalCount nodes { book { title author } submissionCount readerCount } } } } }""",
    users=lambda scale: range(GROUPS),  # Its admins.
)

WRITINGS_SCREEN = Work(
    "writings-screen",
    writings.WRITINGS,
    _screen("writings"),
    lambda user, scale: {"id": data.global_id("Team", user - writings.PUPILS)},
    lambda scale: range(writings.PUPILS, writings.PUPILS + writings.CLASSES),
)

STUDY_SCREEN = Work(
    "study-screen",
    study.STUDY,
    _screen("study"),
    lambda user, scale: {},
    lambda scale: range(study.LEARNERS),
)
DASHBOARD = replace(
    STUDY_SCREEN,
    name="dashboard",
    query="""{ viewer { study {
        queue { dueCount newCount entries(first: 20) { state item { key text reading meanings } } }
        summary { new learning review suspended activity { reviews recallRate } }
        streak { current longest }
        heatmap { days { date count shade } } } } }""",
)

NAMES = [one.name for one in list(globals().values()) if isinstance(one, Work)]
