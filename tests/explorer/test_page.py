"""The explorer's page, files and secret. `tests/node` drives it in a browser."""

import base64
import hashlib
import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

from core.errors import SetupError
from core.settings import load_settings
from gateway import explorer
from gateway.explorer import assets

BROWSER = {"accept": "text/html,application/xhtml+xml,*/*;q=0.8"}
ROOT = Path(__file__).parents[2]


async def open_page(moim):
    response = await moim.http.get("/graphql", headers=BROWSER)
    config = re.search(r'type="application/json">(.*?)</script>', response.text)[1]
    return response, json.loads(config)


async def test_the_page_pins_what_it_loads(moim):
    response, config = await open_page(moim)
    assert response.headers["cache-control"] == "no-store"
    nonce = re.search(r'nonce="(.+?)"', response.text)[1]
    assert f"script-src 'nonce-{nonce}' " in response.headers["content-security-policy"]
    assert nonce not in (await open_page(moim))[0].text
    assert len(config["assets"]) == 5
    for asset in config["assets"]:
        assert re.fullmatch(r"https://.+@\d+\.\d+\.\d+/.+", asset["url"])
        assert re.fullmatch(r"sha384-.{64}", asset["integrity"])
    assert config["install"] in (ROOT / "docs/explorer.md").read_text(encoding="utf-8")

    script = await moim.http.get("/explorer/main.js")
    assert script.headers["content-type"].startswith("text/javascript")
    for path in ("personas", "pages.py", f"assets/{assets.ASSETS[0].name}"):
        assert (await moim.http.get(f"/explorer/{path}")).status_code == 404, path


async def test_a_local_folder_serves_only_the_pinned_files(start, tmp_path, monkeypatch):
    digest = base64.b64encode(hashlib.sha384(b"body {}").digest()).decode()
    style = replace(assets.ASSETS[0], integrity=f"sha384-{digest}")
    monkeypatch.setattr(assets, "ASSETS", (style,))
    moim = await start(explorer_assets=tmp_path)
    response, config = await open_page(moim)
    assert "https:" not in response.headers["content-security-policy"]
    url = "/" + config["assets"][0]["url"]
    missing = await moim.http.get(url)
    assert missing.status_code == 404
    assert "graphiql/dist/style.css in MOIM_EXPLORER_ASSETS" in missing.text

    # The packages may be in the folder itself, or in its node_modules.
    for packages in (tmp_path, tmp_path / "node_modules"):
        file = packages / "graphiql/dist/style.css"
        file.parent.mkdir(parents=True)
        file.write_text("body { color: red }")
        other = await moim.http.get(url)
        assert (other.status_code, "graphiql@4" in other.text) == (409, True)
        file.write_text("body {}")
        assert (await moim.http.get(url)).text == "body {}"
    file.with_name("other.css").write_text("body {}")
    assert (await moim.http.get(url.replace("style", "other"))).status_code == 404


def test_a_folder_that_is_not_there_is_refused_at_start(monkeypatch, tmp_path):
    monkeypatch.setenv("MOIM_EXPLORER_ASSETS", str(tmp_path / "nowhere"))
    with pytest.raises(SetupError, match=r"MOIM_EXPLORER_ASSETS: .*directory"):
        load_settings()


async def test_it_can_be_turned_off(start):
    moim = await start(explorer=False, demo=True)
    assert "html" not in (await moim.http.get("/graphql", headers=BROWSER)).headers["content-type"]
    for path in ("/explorer/main.js", "/explorer/personas"):
        assert (await moim.http.get(path, headers=BROWSER)).status_code == 404, path
    assert await explorer.banner(moim.services.settings, "") == []
    assert await moim.visitor.query("{ __typename }") == "Query"
