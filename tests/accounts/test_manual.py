"""The examples in docs/sign-in.md work."""

from core.settings import load_settings
from tests.support.manual import examples, operations


def test_the_providers_are_a_valid_setting(monkeypatch):
    monkeypatch.setenv("MOIM_OIDC_PROVIDERS", examples("sign-in", "json")[0])
    names = [provider.name for provider in load_settings().oidc_providers]
    assert names == ["firebase", "google", "keycloak"]


async def test_the_examples_run(moim, issuer):
    def run(client, operation, **variables):
        return client.send(operations("sign-in"), variables, operation=operation)

    id_token = issuer.token("google", moim.clock)
    phone, laptop = [
        moim.client((await run(moim.visitor, "SignIn", idToken=id_token)).value["token"])
        for _ in range(2)
    ]
    assert (await run(phone, "Profile")).value["viewer"]["phone"] == "010-1234-5678"
    tokens = (await run(phone, "Tokens")).value["tokens"]["nodes"]
    (other,) = [token["id"] for token in tokens if not token["isCurrent"]]
    assert (await run(phone, "Revoke", tokenId=other)).value == {"revokedTokenId": other}
    linked = await run(phone, "Link", idToken=issuer.token("keycloak", moim.clock))
    assert linked.value["viewer"] == {"linkedProviders": ["google", "keycloak"]}
    phone = moim.client((await run(phone, "Renew")).value["token"])
    assert (await run(phone, "SignOut")).outcome == "OK"
    for client in (phone, laptop):
        assert (await run(client, "Tokens")).codes == ["UNAUTHENTICATED"]
    assert (await run(moim.visitor, "Redeem", code="used")).codes == ["UNAUTHENTICATED"]
