"""The persona switch and the examples, on the demo data."""

from graphql import OperationType, parse

from gateway import explorer
from gateway.explorer.pages import examples
from gateway.explorer.personas import link_secret

AREAS = {"Memberships", "Cards", "Stats", "Shares", "Spaces", "Places", "Cohorts", "Writings"}


async def test_only_the_printed_link_unlocks_the_personas(start_demo):
    moim = await start_demo()
    settings = moim.services.settings

    async def printed_key(**changes):
        lines = await explorer.banner(settings.model_copy(update=changes), "URL")
        return lines[-1].strip().removeprefix("URL#key=") if lines else None

    async def ask(key):
        return await moim.http.get("/explorer/personas", headers={"x-demo-key": key})

    key = await printed_key()
    unlocked = await ask(key)
    assert unlocked.headers["cache-control"] == "no-store"
    assert unlocked.json()["tokens"]["learner"] == moim.personas["learner"].token
    of_another_demo = await printed_key(secret_key="another installation's own secret")
    for wrong in ("", key[:-1], key + "0", "열쇠".encode(), of_another_demo):
        refused = await ask(wrong)
        assert (refused.status_code, list(refused.json())) == (403, ["message"])
    page = await moim.http.get("/graphql", headers={"accept": "text/html"})
    assert "Moim explorer" in page.text
    assert key not in page.text
    assert await printed_key(demo=False) is None


async def test_the_personas_are_found_in_a_data_folder_under_home(start, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "demo.json").write_text('{"tokens": {}, "ids": {}}')
    moim = await start(demo=True, data="~")
    key = link_secret(moim.services.keys)
    found = await moim.http.get("/explorer/personas", headers={"x-demo-key": key})
    assert found.json() == {"tokens": {}, "ids": {}}


async def test_every_example_works_for_its_persona(start_demo):
    moim = await start_demo()
    assert {example["area"] for example in examples()} == AREAS
    for example in examples():
        client, query = moim.personas[example.get("persona", "visitor")], example["query"]
        variables = {name: moim.ids[id] for name, id in example.get("ids", {}).items()}
        if parse(query).definitions[0].operation is OperationType.SUBSCRIPTION:
            stream = await client.subscribe(query, **variables)
            await moim.personas["space-owner"].do(
                "sendChatMessage", spaceId=moim.ids["space"], content="Anyone there?"
            )
            assert await stream.next(), example["title"]
            await stream.close()
            continue
        result = await client.send(query, variables)
        assert "errors" not in result, (example["title"], result)
        for value in result["data"].values():
            assert value, example["title"]
            assert not (isinstance(value, dict) and value.get("userErrors")), example["title"]
