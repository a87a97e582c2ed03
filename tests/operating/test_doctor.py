"""`moim doctor`."""

import asyncio

from datasources.migrations import BUILT_IN, migrating
from gateway.operating.doctor import examine
from tests.operating.helpers import NEW, OLD, environment, store_billing_key
from tests.support.assistant import serving_json
from tests.support.database import dump, empty_database, execute
from tests.support.issuer import local_issuer


async def complaints(settings, **changes):
    found = []
    await asyncio.to_thread(examine, settings.model_copy(update=changes), found.append)
    assert all(finding.advice for finding in found if finding.level != "ok")
    return [" ".join(finding) for finding in found if finding.level != "ok"]


async def test_each_fault_is_named_with_its_cure(start_demo, servers, run, tmp_path):
    moim = await start_demo(billing_key_secret=OLD)
    settings = moim.services.settings
    await moim.database.fetch("TRUNCATE study_items CASCADE")  # Large, and of no use here.
    await store_billing_key(moim, "billing-key-1")
    # The demo was made under another secret than this test's.
    await moim.database.fetch("DELETE FROM installation WHERE starts_with(name, 'unrotated')")
    (fsync, jobs) = await complaints(settings)  # The tests' Postgres runs without fsync.
    assert "fsync is off" in fsync
    assert "moim jobs" in jobs
    await moim.database.fetch(
        "INSERT INTO pgqueuer_schedules (expression, entrypoint) VALUES ('* * * * *', 'prune')"
    )
    empty, older, newer = [await empty_database(servers.database_url) for _ in range(3)]
    async with migrating(older) as migration:
        await migration.upgrade(BUILT_IN, BUILT_IN.revisions()[0])
    await execute(newer, "CREATE TABLE alembic_version AS SELECT '9999' AS version_num")
    (tmp_path / "blocked").write_text("")
    before = await dump(moim.database)
    rotating = {"billing_key_secret": NEW, "previous_billing_key_secret": OLD}
    for changes, level, words in [
        ({"database_url": empty}, "warn", "moim restore"),
        ({"database_url": older}, "warn", "then `moim migrate`"),
        ({"database_url": newer}, "fail", "newer Moim"),
        ({"database_url": empty.replace("/test_", "/gone_")}, "fail", "MOIM_DATABASE_URL"),
        ({"database_url": None, "data": tmp_path / "typo"}, "warn", "holds no database"),
        ({"redis_url": f"unix://{tmp_path}/none.sock"}, "fail", "MOIM_REDIS_URL"),
        ({"workers": 20}, "warn", "up to 231 of its 200"),
        ({"secret_key": NEW}, "fail", "is not this database's"),
        ({"secret_key": NEW, "previous_secret_key": settings.secret_key}, "warn", "rotation"),
        ({"billing_key_secret": NEW}, "fail", "renewals fail"),
        (rotating, "warn", "moim keys reseal"),
        ({"data": tmp_path}, "fail", "sampled files are not in"),
        ({"data": tmp_path / "blocked"}, "fail", "cannot use"),
        ({"public_url": "https://api.example.com"}, "warn", "MOIM_TRUSTED_PROXIES"),
        ({"host": "0.0.0.0", "demo": False}, "warn", "MOIM_PUBLIC_URL"),
        ({"trusted_documents": tmp_path / "blocked"}, "fail", "MOIM_TRUSTED_DOCUMENTS"),
        ({"portone_test_payments": True}, "warn", "buy real memberships"),
    ]:
        (found,) = set(await complaints(settings, **changes)) - {fsync}
        assert found.startswith(level), found
        assert words in found
    assert await dump(moim.database) == before
    assert not (tmp_path / "typo").exists()

    report = await run("doctor", env=environment(settings, pool_sise="5")).output()
    assert "Did you mean MOIM_POOL_SIZE?" in report
    assert "ok    migrations  up to date" in report
    failed = run("doctor", env=environment(settings, secret_key="a" * 32))
    assert await failed.status() == 1
    assert "easy to guess" in failed.stdout
    assert not any(secret in report + failed.stdout for secret in (OLD, settings.secret_key))


async def test_providers_are_asked_with_their_keys(stripe_and_portone, start, tmp_path):
    def answer(path, authorization, body):
        if authorization not in ("KakaoAK good", "Bearer good"):
            return 401, {}
        return 200, {"data": [{"id": "writer"}]} if path == "/models" else {"documents": []}

    with serving_json(answer) as url, local_issuer() as issuer:
        moim = await start(
            **{name: value for one in stripe_and_portone for name, value in one.settings.items()},
            oidc_providers=issuer.providers[2:],
            **dict.fromkeys(("kakao_base_url", "ai_base_url"), url),
            **dict.fromkeys(("kakao_api_key", "ai_api_key"), "good"),
            ai_text_model="writer",
            ai_image_model="retired",
        )
        alone = {"database_url": None, "data": tmp_path}
        _, stripe, models = await complaints(moim.services.settings, **alone)
        assert "moim billing setup" in stripe
        assert "does not list retired " in models

        issuer.broken = 500, ""
        for stand_in in stripe_and_portone:
            stand_in.down = True
        wrong = dict.fromkeys(("kakao_api_key", "ai_api_key"), "wrong")
        _, *found = await complaints(moim.services.settings, **alone, **wrong)
    subjects = ("sign-in", "stripe", "portone", "kakao", "models")
    assert [line.split()[:2] for line in found] == [["fail", subject] for subject in subjects]
