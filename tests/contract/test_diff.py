import json
import subprocess

import pytest

from gateway.contract.diff import changes
from gateway.contract.sdl import schema_from

HEAD = """
directive @requires(rule: Rule!) on FIELD_DEFINITION | OBJECT
directive @public on FIELD_DEFINITION | OBJECT
directive @cost(weight: Int! = 1, items: Int, sizedBy: String) on FIELD_DEFINITION
directive @rateLimit(limit: Int!, seconds: Int!, per: Scope!, failClosed: Boolean!)
  on FIELD_DEFINITION
enum Scope { CALLER ADDRESS CALLER_IN_GROUP }
enum Rule { "Staff." STAFF "The owner." OWNER }
"""
STAFF, OWNER = "@requires(rule: STAFF)", "@requires(rule: OWNER)"


def sdl(on_field="", on_type="", more=""):
    return f"{HEAD} type Query {{ room: Room {on_field} {more} }} type Room {on_type} {{ id: ID }}"


def rate(limit, seconds=60, per="CALLER", closed="false"):
    return f"@rateLimit(limit: {limit}, seconds: {seconds}, per: {per}, failClosed: {closed})"


def found(old, new):
    listed = changes(schema_from(old, "old"), schema_from(new, "new"))
    return [f"{change.level} {change.kind}" for change in listed]


@pytest.mark.parametrize(
    ("old", "new", "change"),
    [
        ("@public", STAFF, "breaking RULE_ADDED"),
        (STAFF, OWNER, "breaking RULE_CHANGED"),
        (STAFF, "@public", "dangerous RULE_REMOVED"),
        ("", rate(5), "breaking RATE_TIGHTENED"),
        (rate(5), rate(4), "breaking RATE_TIGHTENED"),
        (rate(5), rate(9, 120), "breaking RATE_TIGHTENED"),
        (rate(60), rate(2, 1), "breaking RATE_TIGHTENED"),  # A burst of 60 no longer fits.
        (rate(5), rate(5, per="ADDRESS"), "breaking RATE_TIGHTENED"),
        (rate(5), rate(5, closed="true"), "breaking RATE_TIGHTENED"),
        (rate(5), rate(6), "safe RATE_LOOSENED"),
        (rate(5), rate(5, 30), "safe RATE_LOOSENED"),
        (rate(5), "", "safe RATE_LOOSENED"),
        ("", "@cost(weight: 2)", "breaking COST_RAISED"),
        ("@cost(items: 3)", "@cost(items: 4)", "breaking COST_RAISED"),
        ("@cost(weight: 2)", "", "safe COST_LOWERED"),
        ("", '@deprecated(reason: "Gone soon.")', "safe FIELD_DEPRECATED"),
    ],
)
def test_a_change_of_policy(old, new, change):
    assert found(sdl(old), sdl(new)) == [change]
    assert found(sdl(new), sdl(new)) == []


def test_rules_of_types_and_their_meanings_count():
    assert found(sdl(), sdl(on_type=STAFF)) == ["breaking RULE_ADDED"]
    assert "dangerous RULE_REDEFINED" in found(sdl(), sdl().replace("Staff.", "Anyone."))


def test_shapes_are_compared_worst_first():
    old, new = sdl(more="gone: Int"), sdl(more="fresh: Int").replace("OWNER }", "OWNER GUEST }")
    assert [one.split()[0] for one in found(old, new)] == ["breaking", "dangerous", "safe"]


def commit(folder, files, tag=None):
    for name, text in files.items():
        (folder / name).write_text(text)
    git = ["git", "-C", folder, "-c", "user.name=Test", "-c", "user.email=test@example.com"]
    git += ["-c", "commit.gpgSign=false", "-c", "tag.gpgSign=false"]
    steps = [["init"], ["add", "."], ["commit", "-m", "Change"], *([["tag", tag]] if tag else [])]
    for step in steps:
        subprocess.run([*git, *step], check=True, capture_output=True)


async def test_the_command_reads_files_and_refs(run, tmp_path):
    commit(tmp_path, {"schema.graphql": sdl(STAFF)}, "v1")
    (tmp_path / "schema.graphql").write_text(sdl())
    (tmp_path / "windows.graphql").write_text(sdl(OWNER), encoding="utf-16")
    loosened = "Dangerous (1)\n  Query.room no longer requires STAFF.\n"
    assert await run("schema", "diff", "v1").output() == loosened
    assert await run("schema", "diff", "v1", "--strict").status() == 1
    assert await run("schema", "diff", "v1:schema.graphql", "HEAD").output() == "No changes.\n"
    breaking = run("schema", "diff", "v1", "windows.graphql", "--json")
    assert await breaking.status() == 1
    message = "Query.room requires OWNER in place of STAFF."
    change = {"level": "breaking", "kind": "RULE_CHANGED", "message": message}
    assert json.loads(breaking.stdout) == {"passed": False, "changes": [change]}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "there is no file old"),
        (b"", "old:1 is not a schema"),
        (b"type Query {\n a: ", "old:2 is not a schema"),
        (b"type Query { a: Missing }", "Missing"),
        (b"query { a }", "no Query type"),
        (b"\x89PNG", "not in UTF-8"),
        (b"type Query { a: Int @rateLimit(limit: 1) }", "rateLimit"),
        (b'type Query { a: Int @cost(weight: "heavy") }', "heavy"),
    ],
)
async def test_what_cannot_be_compared_has_status_2(run, tmp_path, content, cause):
    (tmp_path / "schema.graphql").write_text(sdl(more="a: Int"))
    if content is not None:
        (tmp_path / "old").write_bytes(content)
    command = run("schema", "diff", "old")
    assert cause in await command.error()
    assert await command.status() == 2
