import hashlib
from uuid import uuid4

import pytest
from graphql import get_named_type

from gateway.policy.startup import load_api

SIGN_IN = "mutation($t: String!) { signIn(input: { idToken: $t }) { token } }"
ME = "{ viewer { user { id } } }"


@pytest.fixture
async def stale(moim):
    client = await moim.user(role="SUPER_ADMIN")
    await client.do("signOut")
    return client


async def test_a_stale_token_does_not_stop_a_sign_in(moim, issuer, room, stale):
    expired = await moim.user()
    moim.clock.advance(days=14)
    for client in (stale, expired, moim.client("nonsense")):
        assert "google" in await client.query("{ signInProviders }")
        signed_in = await client.query(SIGN_IN, t=issuer.token("google", moim.clock))
        assert (await moim.client(signed_in["token"]).query(ME))["user"]["id"] != client.id
        guest = await client.do("joinSpaceAsGuest", "token", spaceId=room.id, name="Noah")
        assert (await moim.client(guest["token"]).query(ME))["user"]


async def test_the_other_ways_in_judge_their_own_input(stale):
    for mutation, given in {
        "claimCohortSeat": {"accessCode": "1234", "phone": "010-1234-5678", "pin": "1234"},
        "acceptCohortInvitation": {"invitation": "none", "pin": "1234"},
        "signInToTeam": {"code": uuid4().hex, "name": "Noah"},
    }.items():
        assert (await stale.attempt(mutation, **given)).outcome == "SIGN_IN_FAILED"
    assert (await stale.attempt("redeemSignInCode", code="used")).denied == {
        "redeemSignInCode": "UNAUTHENTICATED"
    }


def test_every_mutation_that_signs_someone_in_says_so():
    def gives_a_token(kind):
        fields = get_named_type(kind).fields
        return "token" in fields or ("session" in fields and gives_a_token(fields["session"].type))

    mutations = load_api().bindings["Mutation"]
    giving = {name for name, one in mutations.items() if gives_a_token(one.field.type)}
    declared = {name for name, one in mutations.items() if one.root.signs_in}
    assert declared == giving - {"renewAccessToken"}


async def test_nothing_else_runs_with_a_stale_token(moim, issuer, stale):
    variables = {"t": issuer.token("google", moim.clock)}
    for query in (
        "{ __typename }",
        "{ signInProviders viewer { user { id } } }",
        "{ signInProviders __schema { description } }",
        "{ signInProviders: plans { tier } }",
        SIGN_IN.replace("{ token }", "{ token } ... on Mutation { signOut { __typename } }"),
        "{ not valid",
    ):
        assert (await stale.send(query, variables)).denied == {"": "UNAUTHENTICATED"}, query


async def test_a_persisted_sign_in_is_asked_for_its_text(moim, issuer, stale):
    persisted = {"version": 1, "sha256Hash": hashlib.sha256(SIGN_IN.encode()).hexdigest()}
    body = {
        "extensions": {"persistedQuery": persisted},
        "variables": {"t": issuer.token("google", moim.clock)},
    }
    first, second = [
        (await moim.http.post("/graphql", json=body | text, headers=stale.headers)).json()
        for text in ({}, {"query": SIGN_IN})
    ]
    assert first["errors"][0]["extensions"]["code"] == "PERSISTED_QUERY_NOT_FOUND"
    assert second["data"]["signIn"]["token"]
