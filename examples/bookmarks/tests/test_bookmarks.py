"""The area on a real demo server, as a frontend meets it."""

import io
import json
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from zipfile import ZipFile

import httpx2

OPERATIONS = Path(__file__).with_name("bookmarks.graphql").read_text()
NODE = "query($id: ID!) { node(id: $id) { id ... on Bookmark { reviewedAt } } }"
MARKED = "query($id: ID!) { place(id: $id) { isBookmarked } }"


def run(server, persona, operation, **variables):
    body = {"query": OPERATIONS, "operationName": operation, "variables": variables}
    headers = server.headers(persona)
    return httpx2.post(server.url, json=body, headers=headers, trust_env=False).json()


def add(server, persona, place="place"):
    return run(server, persona, "AddBookmark", placeId=server.ids[place])["data"]["addBookmark"]


def mutate(server, persona, name, select="", **input):
    kind = f"{name[0].upper()}{name[1:]}Input"
    text = f"mutation($i: {kind}!) {{ {name}(input: $i) {{ {select} userErrors {{ code }} }} }}"
    return server.execute(persona, text, i=input)


def code(result):
    return result["errors"][0]["extensions"]["code"]


def test_a_bookmark_is_listed_marked_and_removed(moim_demo):
    place = moim_demo.ids["place"]
    made = add(moim_demo, "outsider")["bookmark"]["id"]
    assert run(moim_demo, "outsider", "Bookmarks")["data"]["viewer"]["bookmarks"] == {
        "totalCount": 1,
        "nodes": [{"id": made, "place": {"id": place, "isBookmarked": True}}],
    }
    mutate(moim_demo, "outsider", "removeBookmark", bookmarkId=made)
    assert moim_demo.execute("outsider", MARKED, id=place)["data"]["place"]["isBookmarked"] is False


def test_only_its_maker_sees_or_removes_it(moim_server):
    bookmark, place = moim_server.ids["bookmark"], moim_server.ids["place"]
    assert moim_server.execute("guide-member", NODE, id=bookmark)["data"]["node"]["id"] == bookmark
    for other in ("guide-owner", "super-admin"):
        assert code(moim_server.execute(other, NODE, id=bookmark)) == "NOT_FOUND"
        assert (
            code(mutate(moim_server, other, "removeBookmark", bookmarkId=bookmark)) == "NOT_FOUND"
        )
    for other in ("guide-owner", "visitor", "space-guest"):
        assert not moim_server.execute(other, MARKED, id=place)["data"]["place"]["isBookmarked"]
    assert code(run(moim_server, "visitor", "AddBookmark", placeId=place)) == "UNAUTHENTICATED"
    assert code(run(moim_server, "space-guest", "Bookmarks")) == "FORBIDDEN"


def test_a_hidden_place_cannot_be_bookmarked(moim_server):
    assert add(moim_server, "outsider", "place-hidden")["userErrors"] == [{"code": "NOT_FOUND"}]


def test_taps_at_once_make_one_bookmark(moim_demo):
    with ThreadPoolExecutor(8) as threads:
        made = list(threads.map(lambda _: add(moim_demo, "outsider"), range(8)))
    assert len({one["bookmark"]["id"] for one in made}) == 1


def test_a_place_that_ten_people_bookmarked_cannot_be_deleted(moim_demo):
    def delete():
        result = mutate(moim_demo, "guide-owner", "deletePlace", placeId=moim_demo.ids["place"])
        return result["data"]["deletePlace"]["userErrors"]

    people = "outsider admin moderator reporter premium-owner space-owner space-staff space-muted"
    for persona in people.split():
        add(moim_demo, persona)
    tenth = add(moim_demo, "space-participant")["bookmark"]["id"]
    assert delete() == [{"code": "WRONG_STATE"}]
    mutate(moim_demo, "space-participant", "removeBookmark", bookmarkId=tenth)
    assert delete() == []


def test_a_review_is_noted_on_its_authors_bookmark(moim_demo):
    def reviewed(persona, bookmark):
        return moim_demo.execute(persona, NODE, id=bookmark)["data"]["node"]["reviewedAt"]

    made = add(moim_demo, "guide-owner")["bookmark"]["id"]
    assert reviewed("guide-owner", made) is None
    review = {"placeId": moim_demo.ids["place"], "tier": "A", "body": "Good"}
    mutate(moim_demo, "guide-owner", "createReview", **review)
    deadline = time.monotonic() + 60
    while reviewed("guide-owner", made) is None:
        assert time.monotonic() < deadline, "the job did not run"
        time.sleep(0.1)


def test_bookmarks_are_exported_and_erased_with_the_account(moim_demo):
    def deletable():
        result = mutate(moim_demo, "guide-owner", "deletePlace", placeId=moim_demo.ids["place"])
        return not result["data"]["deletePlace"]["userErrors"]

    people = (
        "admin moderator reporter premium-owner space-owner space-staff space-muted guide-owner"
    )
    for persona in ("outsider", *people.split()):
        add(moim_demo, persona)
    link = moim_demo.execute("outsider", "mutation { createDataExport { url } }")
    archive = httpx2.get(link["data"]["createDataExport"]["url"], trust_env=False).content
    assert (
        len(json.loads(ZipFile(io.BytesIO(archive)).read("data.json"))["bookmarks"]["bookmarks"])
        == 1
    )
    assert not deletable()
    me = moim_demo.execute("outsider", "{ viewer { user { id } } }")["data"]["viewer"]["user"]["id"]
    mutate(moim_demo, "outsider", "deleteAccount", userId=me)
    assert deletable()


def test_the_contract_tools_know_the_area(moim_server, tmp_path):
    def moim(*arguments):
        environment = os.environ | {"MOIM_EXTRA_AREAS": "moim_bookmarks"}
        command = [Path(sys.executable).with_name("moim"), *arguments]
        done = subprocess.run(
            command, env=environment, cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    (tmp_path / "schema.graphql").write_text(moim("schema", "print"))
    assert "| `Bookmark` | `BOOKMARK_MAKER` |" in moim("schema", "access")
    moim("contract", "check", "--strict", Path(__file__).with_name("bookmarks.graphql"))
    options = ["--data", moim_server.data, "--only", "matrix.toml", "--json"]
    assert json.loads(moim("contract", "verify", moim_server.url, *options))["rows"] == 4
    assert "bookmarks is up to date" in moim("doctor", "--data", moim_server.data)
