"""Checks an installed Moim as its user meets it. `.ci/install` runs this in a new environment.

It needs only the standard library. Its argument is the checkout that was installed.
"""

import json
import os
import re
import subprocess
import sys
import sysconfig
import tempfile
from contextlib import contextmanager
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

MOIM = Path(sys.prefix, "bin/moim")
PACKAGES = ("moim", "gateway", "schema", "resolvers", "permissions", "datasources", "core")
ENVIRONMENT = {k: v for k, v in os.environ.items() if not k.startswith(("MOIM_", "PYTHON"))}


def moim(*arguments):
    options = {"env": ENVIRONMENT, "stdout": subprocess.PIPE, "text": True, "timeout": 300}
    return subprocess.run([MOIM, *arguments], check=True, **options).stdout


@contextmanager
def serving(*arguments):
    command = [MOIM, "serve", "--port", "0", *arguments]
    with subprocess.Popen(command, env=ENVIRONMENT, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.match(r"Moim is serving (\S+)/graphql", server.stdout.readline())[1]
        finally:
            server.terminate()
    assert server.returncode == 0


def fetch(url, body=None, **headers):
    with build_opener(ProxyHandler({})).open(Request(url, body, headers), timeout=120) as response:
        return response.read()


def ask(url, token, query):
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    answer = json.loads(fetch(f"{url}/graphql", json.dumps({"query": query}).encode(), **headers))
    assert "errors" not in answer, answer
    return answer["data"]


def check_contents(checkout):
    """Every file of the packages ships, not only the Python ones."""
    tracked = subprocess.check_output(["git", "ls-files", "-z", *PACKAGES], cwd=checkout, text=True)
    site = Path(sysconfig.get_path("purelib"))
    assert [name for name in tracked.split("\0")[:-1] if not (site / name).is_file()] == []
    moim("schema", "check", Path(sys.prefix, "share/moim/schema.graphql"))
    # Finds a library that is used but not declared. Those left out run on import, or need pytest.
    every_module = (
        "import importlib, pkgutil, sys\n"
        "for top in map(importlib.import_module, sys.argv[1:]):\n"
        "    for _, name, _ in pkgutil.walk_packages(top.__path__, top.__name__ + '.'):\n"
        "        if not name.endswith(('.__main__', '.env', '.contract.testing')):\n"
        "            importlib.import_module(name)"
    )
    subprocess.run([sys.executable, "-I", "-c", every_module, *PACKAGES], check=True)


def check_demo():
    chat = "{ viewer { spaces { nodes { name messages(last: 3) { nodes { content } } } } } }"
    with serving("--demo") as url:
        demo = json.loads(Path(".moim/demo.json").read_text())
        token = demo["tokens"]["space-participant"]
        before = ask(url, token, chat)
        assert len(before["viewer"]["spaces"]["nodes"][0]["messages"]["nodes"]) == 3
        assert b"<title>" in fetch(f"{url}/graphql", Accept="text/html")
        assert b"<svg" in fetch(f"{url}/stickers/star.svg")
        moim("backup", "moim.zip")
        moim("doctor")
    moim("restore", "moim.zip", "--data", "again")
    with serving("--data", "again") as url:
        assert ask(url, token, chat) == before


if __name__ == "__main__":
    checkout = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as empty:
        os.chdir(empty)
        check_contents(checkout)
        check_demo()
    print(f"The installed Moim works on Python {sys.version.split()[0]}.")
