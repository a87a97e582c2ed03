"""The operations that are measured, as Moim and PostGraphile each spell them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from benchmarks import data
from benchmarks.load import Request


@dataclass(frozen=True)
class Work:
    title: str
    subject: str
    """The type whose id is the variable `id`."""
    moim: str
    peer: str
    more: Callable[[int], dict[str, Any]] = lambda user: {}
    peer_more: Callable[[int], dict[str, Any]] = lambda user: {}

    def requests(self, *, peer: bool = False, scale: int = 1) -> list[Request]:
        """Each comes from another user, about something in that user's group."""
        count = data.PLACES * scale if self.subject == "Place" else data.GROUPS
        found: list[Request] = []
        for user in range(data.USERS * scale):
            number = (user // data.GROUPS * 37 * data.GROUPS + user % data.GROUPS) % count
            if peer:
                variables = {"id": str(data.key(self.subject, number)), **self.peer_more(user)}
            else:
                variables = {"id": data.global_id(self.subject, number)}
            query = self.peer if peer else self.moim
            found.append(
                (data.token(user), {"query": query, "variables": variables | self.more(user)})
            )
        return found


def plain(answer: Any) -> list[Any]:
    """An answer's values in order, with ids and times in one form."""
    if isinstance(answer, dict | list):
        parts = answer.values() if isinstance(answer, dict) else answer
        return [value for part in parts for value in plain(part)]
    if isinstance(answer, str):
        if re.fullmatch(r"[A-Za-z]+_[0-9a-f]{32}|[0-9a-f-]{36}", answer):
            return [answer.replace("-", "")[-32:]]
        if re.match(r"\d{4}-\d\d-\d\dT", answer):
            return [datetime.fromisoformat(answer)]
    return [answer]


MESSAGE_FIELDS = "id type content senderName createdAt"

GUIDE_PAGE = Work(
    "GuidePage",
    "Guide",
    """query($id: ID!) { guide(id: $id) { places(first: 50) { nodes {
        id name address lat lng stats { reviewCount }
        reviews(first: 5) { nodes { id tier body author { id nickname } } } } } } }""",
    """query($id: UUID!) { guide(id: $id) {
        places(first: 50, condition: {status: "ACTIVE"}, orderBy: [SORT_NAME_ASC, ID_ASC]) { nodes {
            id name address lat lng reviewCount
            reviews(first: 5, condition: {hiddenAt: null}, orderBy: [CREATED_AT_DESC, ID_DESC]) {
                nodes { id tier body author { id nickname } } } } } } }""",
)
ONE_PLACE = Work(
    "One place by id",
    "Place",
    "query($id: ID!) { place(id: $id) { id name address lat lng stats { reviewCount } } }",
    "query($id: UUID!) { place(id: $id) { id name address lat lng reviewCount } }",
)
CHAT_PAGE = Work(
    "A page of chat",
    "Space",
    f"""query($id: ID!) {{ space(id: $id) {{
        name messages(last: 50) {{ nodes {{ {MESSAGE_FIELDS} }} }} }} }}""",
    f"""query($id: UUID!) {{ space(id: $id) {{
        name chatMessages(last: 50, orderBy: POSITION_ASC) {{
            nodes {{ {MESSAGE_FIELDS} }} }} }} }}""",
)
COUNTED_CHAT_PAGE = replace(
    CHAT_PAGE,
    title="A page of chat, with totalCount",
    moim=CHAT_PAGE.moim.replace("nodes", "totalCount nodes"),
    peer=CHAT_PAGE.peer.replace("nodes", "totalCount nodes"),
)
CREATE_REVIEW = Work(
    "createReview",
    "Place",
    """mutation($id: ID!, $body: String!) {
        createReview(input: {placeId: $id, tier: A, body: $body}) {
            review { tier body } userErrors { code } } }""",
    """mutation($id: UUID!, $body: String!, $guide: UUID!, $author: UUID!) {
        createReview(input: {review: {placeId: $id, tier: "A", body: $body, guideId: $guide,
                                      authorId: $author}}) { review { tier body } } }""",
    more=lambda user: {"body": f"다시 가고 싶어요. Back again soon. {user}"},
    peer_more=lambda user: {
        "guide": str(data.key("Guide", user % data.GROUPS)),
        "author": str(data.key("GuideMember", user)),
    },
)
