import pytest

from tests.support.issuer import local_issuer


@pytest.fixture
def issuer():
    with local_issuer() as issuer:
        yield issuer


@pytest.fixture
async def moim(issuer, start):
    return await start(oidc_providers=issuer.providers)


@pytest.fixture
def sign_in(moim, issuer):
    """`await sign_in(provider, **claims)` gives a client, or the code of the refusal."""

    async def attempt(provider, /, label=None, **claims):
        token = issuer.token(provider, moim.clock, **claims)
        select = "token user { id displayName }"
        result = await moim.visitor.attempt("signIn", select, idToken=token, label=label)
        if result.outcome != "OK":
            return result.outcome
        user = result.value["user"]
        return moim.client(result.value["token"], id=user["id"], name=user["displayName"])

    return attempt
