"""The whole matrix and the documented recipes, on real processes. `.ci/contract` runs this file."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from gateway.contract.matrix import COMMITTED
from gateway.contract.testing import demo_server
from tests.contract.stages import MATRIX, SDL
from tests.support import manual

pytestmark = pytest.mark.timeout(1800)

BIN = Path(sys.executable).parent
NAME = "query($id: ID!) { space(id: $id) { name } }"
RENAME = 'mutation($id: ID!) { updateSpace(input: {spaceId: $id, name: "Mine"}) { space { id } } }'


def shell(*command, cwd=None):
    env = {name: value for name, value in os.environ.items() if not name.startswith("MOIM_")}
    env["PATH"] = f"{BIN}{os.pathsep}{env['PATH']}"
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, encoding="utf-8")
    return done.returncode, done.stdout + done.stderr


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with demo_server(tmp_path_factory.mktemp("demo"), jobs=True) as started:
        yield started


def verify(server, *options, schema=SDL, data=None):
    where = ("--schema", schema, "--data", data or server.data)
    return shell("moim", "contract", "verify", server.url, *where, *options)


def test_the_demo_keeps_to_the_whole_matrix_and_is_left_as_found(server):
    server.execute("space-owner", RENAME, id=server.ids["space"])
    status, said = verify(server)
    print(said)
    assert status == 0
    assert f"against {len(MATRIX.rows)} rows: 0 of " in said
    assert (
        server.execute("visitor", NAME, id=server.ids["space"])["data"]["space"]["name"] == "Mine"
    )


def test_a_wrong_row_and_a_missing_one_fail(server, tmp_path):
    for file in COMMITTED.glob("*.toml"):
        shutil.copy(file, tmp_path)
    rows = tmp_path / "spaces.toml"
    text = rows.read_text().replace(" rotateSpaceInviteCode", "")
    rows.write_text(text.replace('space-participant = "ChatMessage ', 'admin = "ChatMessage '))
    status, said = verify(server, "--matrix", tmp_path, "--only", "space-whisper", "--json")
    result = json.loads(said)
    assert (status, result["fields_without_a_row"]) == (1, ["Mutation.rotateSpaceInviteCode"])
    assert {(one["persona"], one["expected"]) for one in result["mismatches"]} == {
        ("admin", "allowed"),
        ("space-participant", "denied"),
    }


def test_another_schema_fails(server, tmp_path):
    other = tmp_path / "schema.graphql"
    other.write_text(SDL.read_text().replace("rule: SPACE_STAFF)", "rule: SPACE_OWNER)", 1))
    status, said = verify(server, "--schema-only", schema=other)
    assert (status, "requires SPACE_STAFF in place of SPACE_OWNER" in said) == (1, True)


def test_without_the_demos_folder_only_the_schema_can_be_verified(server, tmp_path):
    assert verify(server, "--schema-only", data=tmp_path)[0] == 0
    status, said = verify(server, data=tmp_path)
    assert (status, "Give --data the folder" in said) == (2, True)


def test_the_pytest_recipe(tmp_path):
    (example,) = manual.examples("contract", "python")
    after = f"""
def test_the_name_is_back(moim_server):
    found = moim_server.execute("visitor", {NAME!r}, id=moim_server.ids["space"])
    assert found["data"]["space"]["name"] != "Ours"
"""
    (tmp_path / "conftest.py").write_text('pytest_plugins = ["gateway.contract.testing"]\n')
    (tmp_path / "core.py").write_text("")  # A project may have modules named like Moim's.
    (tmp_path / "test_app.py").write_text(example + after)
    status, said = shell("pytest", "-q", cwd=tmp_path)
    assert (status, "2 passed" in said) == (0, True), said


def test_the_javascript_recipe(tmp_path):
    helper, tests = manual.examples("contract", "js")
    (tmp_path / "moim.mjs").write_text(helper)
    (tmp_path / "app.test.mjs").write_text(tests)
    status, said = shell("node", "--test", "--test-reporter=tap", "app.test.mjs", cwd=tmp_path)
    assert (status, "# pass 2\n" in said) == (0, True), said
