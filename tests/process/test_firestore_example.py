"""examples/firestore, from its exports to the API."""

import json
import subprocess
import sys
from pathlib import Path

from tests.support.issuer import local_issuer

EXAMPLE = Path(__file__).parents[2] / "examples" / "firestore"
GUIDE = """query($id: ID!) { guide(id: $id) { name createdAt places(first: 5) { nodes {
    name lat createdBy { nickname } stats { reviewCount }
    reviews(first: 5) { nodes { tier body author { nickname } } } } } } }"""


def convert(name):
    command = [sys.executable, "-B", EXAMPLE / "convert.py", EXAMPLE / name]
    return subprocess.run(command, capture_output=True, text=True, check=True)


async def test_a_member_signs_in_and_finds_the_guide(run, external, start, tmp_path):
    converted = convert("collections.json")
    assert converted.stdout == convert("subcollections.json").stdout
    assert converted.stderr == "Left out 1 of users, which has no converter.\n"
    (tmp_path / "records.jsonl").write_text(converted.stdout)
    with local_issuer() as issuer:
        env = external | {"MOIM_OIDC_PROVIDERS": json.dumps(issuer.providers)}
        await run("migrate", env=env).output()
        accounts = ("import", "accounts", str(EXAMPLE / "users.json"), "--provider", "firebase")
        assert "account: 2 new" in await run(*accounts, env=env).output()
        await run("import", "data", "records.jsonl", "--map", "ids.jsonl", env=env).output()
        moim = await start(database_url=env["MOIM_DATABASE_URL"], oidc_providers=issuer.providers)
        token = issuer.token("firebase", moim.clock, sub="madeUpJoon000000000000000002")
        joon = moim.client((await moim.visitor.do("signIn", "token", idToken=token))["token"])
    mapped = map(json.loads, (tmp_path / "ids.jsonl").read_text().splitlines())
    guide = await joon.query(GUIDE, id={one["id"]: one["newId"] for one in mapped}["guides/lunch"])
    assert (guide["name"], guide["createdAt"]) == ("Made-up lunches", "2024-01-01T00:00:00.250Z")
    places = {place.pop("name"): place for place in guide["places"]["nodes"]}
    assert places["달빛국밥"]["stats"] == {"reviewCount": 2}
    by_joon = {"nickname": "Joon"}
    assert places["Paper Crane Noodles"] == {
        "lat": 37.56,
        "createdBy": by_joon,
        "stats": {"reviewCount": 1},
        "reviews": {"nodes": [{"tier": "A", "body": "Ask for extra broth.", "author": by_joon}]},
    }
