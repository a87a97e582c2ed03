"""SQL statements follow the shape of a query, not the number of rows."""

from tests.admin.helpers import guide_with, report

ACCOUNT = "user { displayName } plan permissions lastActiveAt suspensionReason"
USER = "{ displayName }"
# The most that each takes, which is on the reference executor.
LISTS = {
    "userAccounts(first: N, status: SUSPENDED) { totalCount nodes { " + ACCOUNT + " } }": 5,
    "admins(first: N) { totalCount nodes { role lastActiveAt } }": 4,
    "groups(first: N) { totalCount nodes { name owner " + USER + " } }": 4,
    "moderationQueue { eventCursor reports(last: N) { totalCount nodes {"
    " author " + USER + " snapshot { images { url } } } } }": 7,
    "auditLog { eventCursor entries(first: N) { totalCount nodes {"
    " actor " + USER + " changes { field } } } }": 6,
    "viewer { reports(first: N) { totalCount nodes { status } } }": 3,
    "viewer { apiKeys(first: N) { totalCount nodes { label } } }": 3,
}


async def test_each_list_takes_a_fixed_number_of_statements(moim):
    root = await moim.user(role="SUPER_ADMIN", plan="PREMIUM")
    for _ in range(4):
        user = await moim.user(role="MODERATOR")
        await guide_with(moim)
        await report(root, user.id)
        await root.do("suspendUser", userId=user.id, reason="test")
        await root.do("createSpace", name="Space")
        secret = (await root.do("createApiKey", "secret", label="bot"))["secret"]
    lists = [(root, select, count) for select, count in LISTS.items()]
    lists.append((moim.client(secret), "apiKeySpaces(first: N) { totalCount nodes { name } }", 4))
    for client, select, expected in lists:
        queries = ["{ " + select.replace(": N", f": {size}") + " }" for size in (1, 4)]
        few, many = [await moim.statements(client.query(query)) for query in queries]
        assert few == many <= expected, select
