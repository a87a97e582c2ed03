"""Reasons, params, and the language of messages."""

KOREAN = {"accept-language": "ko-KR,ko;q=0.9,en-US;q=0.8"}
RENAME = """mutation RenameSpace($spaceId: ID!, $name: String!) {
  updateSpace(input: { spaceId: $spaceId, name: $name }) {
    userErrors { code reason params { name value } message }
  }
}"""


async def test_a_request_error_has_a_reason_and_follows_the_header(moim):
    response = await moim.http.post("/graphql", json={"query": "{ nope }"}, headers=KOREAN)
    (error,) = response.json()["errors"]
    detail = error["extensions"]["params"]["detail"]
    assert error["extensions"]["reason"] == "INVALID_DOCUMENT"
    assert error["message"] == f"쿼리가 스키마에 맞지 않습니다: {detail}"
    assert "Accept-Language" in response.headers["vary"]
    assert (await moim.visitor.send("{ nope }"))["errors"][0]["message"] == detail
