"""Follows the recipes of docs/extending.md word for word. `.ci/recipes` runs this."""

import os
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from tests.support.manual import DOCS, page

pytestmark = pytest.mark.timeout(1_200)
ROOT = DOCS.parent


def follow(title, folder, **environment):
    """A block of Python is saved under the last path named, a diff is applied to it, sh is run."""
    section = page("extending").split(f"\n## {title}\n")[1].split("\n## ")[0]
    plain = {k: v for k, v in os.environ.items() if not k.startswith(("MOIM_", "PYTEST_"))}
    path, ran = None, []
    for words, language, block in re.findall(r"(.*?)```(\w+)\n(.*?) *```", section, re.DOTALL):
        text = textwrap.dedent(f"{block}   .")[:-1]
        if named := re.findall(r"`([\w/]+\.(?:py|toml))`", words):
            path = folder / named[-1]
        if language == "python":
            path.parent.mkdir(exist_ok=True)
            path.write_text(text)
        elif language == "diff":
            lines = text.splitlines(keepends=True)
            old, new = ("".join(one[1:] for one in lines if one[0] != sign) for sign in "+-")
            assert path.read_text().count(old) == 1, f"{path} does not have, once: {old}"
            path.write_text(path.read_text().replace(old, new))
        else:
            options = {"cwd": folder, "env": plain | environment, "text": True}
            done = subprocess.run(["sh", "-ec", text], capture_output=True, check=False, **options)
            assert done.returncode == 0, done.stdout[-6_000:] + done.stderr[-3_000:]
            ran.append(done.stdout)
    return "".join(ran)


def test_a_first_area(tmp_path):
    programs = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    assert "1 passed" in follow("A first area", tmp_path, PATH=programs)
    assert "addTag(" in (tmp_path / "schema.graphql").read_text()
    (migration,) = (tmp_path / "moim_tags/migrations").glob("*.py")
    assert re.findall(r"op\.(?:create|drop)_table\(\s*.(\w+)", migration.read_text()) == [
        "profile_tags"
    ]


def test_adding_a_field(tmp_path):
    copy = tmp_path / "moim"
    tracked = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, text=True)
    for name in tracked.split("\0")[:-1]:
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, copy / name)
    subprocess.run(["git", "init", "-q"], cwd=copy, check=True)
    subprocess.run(["git", "add", "."], cwd=copy, check=True)
    subprocess.run(["scripts/install", "dev"], cwd=copy, check=True)
    # The rest of the suite has its own turn. These are the tests that a new field can trip.
    chosen = "-k 'last_visit or matrix or joints or sdl or release'"
    ran = follow("Adding a field to Moim itself", copy, PYTEST_ADDOPTS=chosen)
    assert re.search(r"\d+ passed", ran)
    changed = subprocess.check_output(["git", "diff", "--name-only", "*.py"], cwd=copy, text=True)
    assert changed.split() == ["datasources/places/queries.py", "schema/places/place.py"]
