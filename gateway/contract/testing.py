"""Pytest fixtures for a throwaway Moim. In conftest.py:

pytest_plugins = ["gateway.contract.testing"]
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import httpx2
import pytest

# Nothing of Moim is imported, since the project under test may have its own `core` or `schema`.
_MOIM = [sys.executable, "-P", "-m", "gateway"]
_BANNER = "Moim is serving "


@dataclass
class DemoServer:
    url: str
    data: Path
    tokens: dict[str, str | None]
    ids: dict[str, str]
    extra_areas: Sequence[str] = ()

    def headers(self, persona: str) -> dict[str, str]:
        token = self.tokens[persona]
        return {"Authorization": f"Bearer {token}"} if token else {}

    def execute(self, persona: str, query: str, /, **variables: Any) -> dict[str, Any]:
        """The whole response to a query or a mutation, with its `data` and any `errors`."""
        body, headers = {"query": query, "variables": variables}, self.headers(persona)
        response = httpx2.post(self.url, json=body, headers=headers, timeout=60, trust_env=False)
        return dict(json.loads(response.content))

    def reset(self) -> None:
        command = [*_MOIM, "demo", "reset", "--data", str(self.data)]
        subprocess.run(
            command, env=_environment(self.extra_areas), stdout=subprocess.DEVNULL, check=True
        )


def _environment(extra_areas: Sequence[str]) -> dict[str, str]:
    """Without Moim's own variables, a test cannot write to someone's database."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("MOIM_")}
    return kept | {"MOIM_EXTRA_AREAS": ",".join(extra_areas)}


@contextmanager
def demo_server(
    data: Path, *, jobs: bool = False, extra_areas: Sequence[str] = ()
) -> Iterator[DemoServer]:
    options = ["--demo", "--port", "0", "--data", str(data), "--jobs" if jobs else "--no-jobs"]
    command = [*_MOIM, "serve", *options]
    with subprocess.Popen(
        command, env=_environment(extra_areas), stdout=subprocess.PIPE, encoding="utf-8"
    ) as process:
        try:
            banner = next((line for line in process.stdout or () if line.startswith(_BANNER)), "")
            if not banner:
                raise RuntimeError("Moim did not start. Its standard error says why.")
            url, demo = banner.removeprefix(_BANNER).strip(), (data / "demo.json").read_bytes()
            cast = json.loads(demo)
            yield DemoServer(
                url, data, {"visitor": None, **cast["tokens"]}, cast["ids"], extra_areas
            )
        finally:
            process.terminate()
            process.communicate()


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addini("moim_extra_areas", "The packages of Moim's extra areas.", type="args")
    parser.addini("moim_jobs", "Whether Moim runs background jobs.", type="bool", default=False)


@pytest.fixture(scope="session")
def moim_server(
    tmp_path_factory: pytest.TempPathFactory, pytestconfig: pytest.Config
) -> Iterator[DemoServer]:
    """One demo server for the whole run. Tests that only read can share it as it is."""
    jobs, extra_areas = map(pytestconfig.getini, ("moim_jobs", "moim_extra_areas"))
    with demo_server(tmp_path_factory.mktemp("moim"), jobs=jobs, extra_areas=extra_areas) as server:
        yield server


@pytest.fixture
def moim_demo(moim_server: DemoServer) -> Iterator[DemoServer]:
    """The same server, whose data is put back after the test."""
    yield moim_server
    moim_server.reset()
