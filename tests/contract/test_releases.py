"""The check against the kept schemas fails on each planted break, in a folder without git."""

import json
import shutil
import subprocess

import pytest

from tests.contract.releases import ALLOWED, KEPT, main
from tests.contract.stages import ROOT

RELEASED = """
enum Rule { "Staff." STAFF "The owner." OWNER }
type Query {
  name: String
  log(first: Int = 20): String @requires(rule: STAFF) @cost(weight: 2)
  join: String @rateLimit(limit: 5, seconds: 60, per: CALLER)
}
"""
POLICIES = [
    ("rule: STAFF", "rule: OWNER", "Query.log requires OWNER in place of STAFF."),
    ("@requires(rule: STAFF)", "", "Query.log no longer requires STAFF."),
    ("name: String", "name: String @requires(rule: STAFF)", "Query.name now requires STAFF."),
    ('"Staff."', '"Anyone."', 'STAFF meant "Staff." and now means "Anyone."'),
    ("weight: 2", "weight: 3", "The cost of Query.log went from weight 2 to weight 3."),
    (
        "limit: 5",
        "limit: 4",
        "The rate of Query.join went from 5 in 60 s per CALLER to 4 in 60 s per CALLER.",
    ),
]
SHAPES = [
    ("name: String", ""),
    ("name: String", "name: Int"),
    ("first: Int = 20", "first: Int = 10"),
    ("first: Int = 20", "first: Int = 20, kind: ID!"),
    ('"The owner." OWNER', ""),
]


def entry(change, reason="It was decided so."):
    return f"[[allowed]]\nchange = {json.dumps(change)}\nreason = {json.dumps(reason)}\n"


@pytest.fixture
def check(tmp_path, capsys):
    """`check(old, new, allowed)` plants one edit, and gives the status and what was printed."""
    (tmp_path / KEPT).mkdir(parents=True)
    (tmp_path / KEPT / "0.1.0.graphql").write_text(RELEASED)

    def run(old="", new="", allowed=""):
        (tmp_path / "schema.graphql").write_text(RELEASED.replace(old, new))
        (tmp_path / ALLOWED).write_text(allowed)
        return main(tmp_path), "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("name: String", 'name: String @deprecated(reason: "Use title.") title: String'),
        ("first: Int = 20", "first: Int = 20, after: String"),
        ("OWNER }", "OWNER GUEST }"),
        ("limit: 5", "limit: 6"),
    ],
)
def test_adding_deprecating_and_a_looser_limit_pass(check, old, new):
    assert check(old, new) == (0, "schema.graphql breaks no release: 0.1.0.\n")


@pytest.mark.parametrize(("old", "new", "change"), POLICIES)
def test_a_changed_rule_or_limit_needs_its_entry(check, old, new, change):
    status, said = check(old, new)
    assert (status, said.splitlines()[0]) == (1, f"Since 0.1.0: {change}")
    assert check(old, new, entry(change))[0] == 0
    assert check(old, new, entry(change[:12]))[0] == 1
    status, said = check(allowed=entry(change))
    assert (status, said.splitlines()[0]) == (1, f"Allowed, but not a break: {change}")


def test_an_entry_does_not_cover_a_further_change(check):
    status, said = check("limit: 5", "limit: 3", entry(POLICIES[-1][2]))
    assert (status, "to 3 in 60 s" in said) == (1, True)


@pytest.mark.parametrize(("old", "new"), SHAPES)
def test_nothing_allows_a_break_of_shape(check, old, new):
    status, said = check(old, new)
    assert status == 1
    change = said.splitlines()[0].removeprefix("Since 0.1.0: ")
    status, said = check(old, new, entry(change))
    assert (status, f"no entry can allow it: {change}" in said) == (1, True)


@pytest.mark.parametrize(
    ("allowed", "cause"),
    [
        (entry(POLICIES[0][2], " "), "entry 1 must have just a change and a reason"),
        (f'[[allowed]]\nchange = "{POLICIES[0][2]}"', "entry 1 must have"),
        (entry(POLICIES[0][2]) * 2, "entry 2 repeats"),
        (entry(POLICIES[0][2]).replace("allowed", "allow"), "only [[allowed]]"),
        ("[[allowed", "is not TOML"),
    ],
)
def test_a_bad_list_fails(check, allowed, cause):
    status, said = check(*POLICIES[0][:2], allowed)
    assert (status, cause in said) == (2, True)


def test_every_release_counts_and_none_may_lose_its_schema(check, tmp_path):
    later = tmp_path / KEPT / "0.2.0.graphql"
    later.write_text(RELEASED.replace("name: String", "name: String title: String"))
    later.with_suffix(".zip").touch()
    status, said = check()
    assert (status, said.startswith("Since 0.2.0: "), "title" in said) == (1, True, True)
    for lost in (later, tmp_path / KEPT / "0.1.0.graphql"):
        lost.unlink()
        status, said = check()
        assert (status, f"release {lost.stem} has lost its schema" in said) == (2, True)


def test_the_script_passes_the_real_schema_and_no_new_version_excuses_a_break(tmp_path):
    def compare():
        done = subprocess.run([ROOT / "scripts/diff-release"], cwd=tmp_path, capture_output=True)
        return done.returncode, (done.stdout + done.stderr).decode()

    shutil.copytree(ROOT / KEPT, tmp_path / KEPT)
    schema = shutil.copyfile(ROOT / "schema.graphql", tmp_path / "schema.graphql")
    status, said = compare()
    assert status == 0, said
    (tmp_path / "pyproject.toml").write_text('version = "2.0.0"\n')
    schema.write_bytes(schema.read_bytes().replace(b"  peakPresent:", b"  mostPresent:"))
    status, said = compare()
    assert (status, "SpaceStats.peakPresent was removed" in said) == (1, True), said
