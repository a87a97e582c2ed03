"""The operations that frontends are written against."""

from tests.support.client import OPERATIONS


async def test_a_participant_watches_moderation_until_kicked(moim):
    owner, staff, mina = [await moim.user(name) for name in ("Owner", "Staff", "민아")]

    async def run(client, operation, **variables):
        result = await client.run("spaces", operation, **variables)
        assert "errors" not in result, result
        assert not result.value.get("userErrors"), result
        return result.value

    assert await run(mina, "Viewer") == {"user": {"id": mina.id, "displayName": "민아"}}
    space = (await run(owner, "CreateSpace", name="독서 모임"))["space"]
    assert space["viewerMember"]["role"] == "OWNER"
    staff_member = (await run(staff, "JoinSpace", spaceId=space["id"]))["member"]
    member = (await run(mina, "JoinSpace", spaceId=space["id"]))["member"]
    assert member["role"] == "PARTICIPANT"
    promoted = await run(owner, "AssignSpaceStaff", memberId=staff_member["id"])
    assert promoted["member"]["role"] == "STAFF"

    stream = await (await mina.socket()).subscribe(
        (OPERATIONS / "spaces.graphql").read_text(),
        {"spaceId": space["id"], "after": space["eventCursor"]},
        operationName="SpaceEvents",
    )
    assert [event["__typename"] for event in await stream.take(3)] == [
        "SpaceMemberJoined",
        "SpaceMemberJoined",
        "SpaceMemberRoleChanged",
    ]
    message = (await run(mina, "SendChatMessage", spaceId=space["id"], content="안녕"))["message"]
    assert (await stream.next())["message"] == {"id": message["id"], "content": "안녕"}

    await run(staff, "DeleteChatMessage", messageId=message["id"])
    muted = (await run(staff, "MuteSpaceMember", memberId=member["id"], minutes=5))["member"]
    assert muted["restriction"] == "MUTED"
    await run(staff, "KickSpaceMember", memberId=member["id"])
    deletion, mute, kick = await stream.take(3)
    assert deletion["messageId"] == message["id"]
    assert mute["mutedUntil"] == muted["restrictedUntil"]
    assert (kick["__typename"], kick["memberId"]) == ("SpaceMemberKicked", member["id"])
    assert await stream.end() == "FORBIDDEN"

    chat = await run(owner, "SpaceChat", id=space["id"])
    assert chat["messages"]["totalCount"] == 1
    assert chat["messages"]["nodes"][0]["content"] is None
    assert chat["messages"]["nodes"][0]["senderName"] == "민아"
    await run(mina, "SignOut")
    assert (await mina.run("spaces", "Viewer")).codes == ["UNAUTHENTICATED"]
