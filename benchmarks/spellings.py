"""The workloads as the peers' schemas spell them. Both take bare UUIDs as ids."""

from dataclasses import replace
from typing import Any
from uuid import UUID

from benchmarks import data, work
from benchmarks.work import Work

_CHAT = """query($id: UUID!) { space(id: $id) {
    name chatMessages(last: 50, orderBy: POSITION_ASC) {
        nodes { id type content senderName createdAt } } } }"""
_POSTGRAPHILE = {
    work.GUIDE_PAGE: """query($id: UUID!) { guide(id: $id) {
        places(first: 50, condition: {status: "ACTIVE"}, orderBy: [SORT_NAME_ASC, ID_ASC]) { nodes {
            id name address lat lng reviewCount
            reviews(first: 5, condition: {hiddenAt: null}, orderBy: [CREATED_AT_DESC, ID_DESC]) {
                nodes { id tier body author { id nickname } } } } } } }""",
    work.ONE_PLACE: "query($id: UUID!) { place(id: $id) { id name address lat lng reviewCount } }",
    work.CHAT: _CHAT,
    work.COUNTED_CHAT: _CHAT.replace("nodes", "totalCount nodes"),
    work.CREATE_REVIEW: """mutation($id: UUID!, $body: String!, $guide: UUID!, $author: UUID!) {
        createReview(input: {review: {placeId: $id, tier: "A", body: $body, guideId: $guide,
                                      authorId: $author}}) { review { tier body } } }""",
}


def for_mercurius(one: Work) -> Work:
    """Its schema is a part of Moim's."""

    def variables(user: int, scale: int) -> dict[str, Any]:
        found = one.variables(user, scale)
        return found | {"id": str(UUID(found["id"][-32:]))}

    return replace(one, variables=variables)


def for_postgraphile(one: Work) -> Work:
    bare = for_mercurius(one)

    def variables(user: int, scale: int) -> dict[str, Any]:
        guide, author = data.key("Guide", user % data.GROUPS), data.key("GuideMember", user)
        owners = {"guide": str(guide), "author": str(author)} if one is work.CREATE_REVIEW else {}
        return bare.variables(user, scale) | owners

    return replace(one, query=_POSTGRAPHILE[one], variables=variables)
