"""What an operator is told of a wrong secret and of a full disk."""

import subprocess
from contextlib import suppress

import httpx2
import pytest

from datasources.embedded import postgres, valkey
from tests.operating.helpers import NEW, OLD
from tests.support.processes import commands, until

pytestmark = pytest.mark.timeout(400)

WRONG = "MOIM_SECRET_KEY is not this database's"


async def test_every_start_with_a_wrong_secret_says_so(run, external):
    async def complains(**secrets):
        env = external | {f"MOIM_{name.upper()}": value for name, value in secrets.items()}
        server = run("serve", "--port", 0, "--no-jobs", env=env)
        await (await server.endpoint()).http.get("/readyz")
        server.process.terminate()
        await server.status()
        return WRONG in server.stderr

    assert not await complains(secret_key=OLD)
    assert await complains(secret_key=NEW)
    assert await complains(secret_key=NEW)
    doctor = run("doctor", env=external | {"MOIM_SECRET_KEY": NEW})
    await doctor.status()
    assert f"warn  secrets     {WRONG}" in doctor.stdout
    assert await complains()
    assert not await complains(secret_key=OLD)
    assert not await complains(secret_key=NEW[::-1], previous_secret_key=OLD)


@pytest.fixture
def small_disk(tmp_path):
    (folder := tmp_path / "disk").mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=150m", "tmpfs", folder]
    if subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("This user may not mount a small disk.")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


async def test_a_full_disk_is_named_and_outlived(small_disk, tmp_path):
    data = small_disk / "data"
    urls = {"MOIM_DATABASE_URL": postgres.url(data), "MOIM_REDIS_URL": valkey.url(data)}
    async with commands(tmp_path) as run:
        (account,) = await run("user", "create", "Ana", "--data", data).records()
        embedded = run("serve", "--port", 0, "--no-jobs", "--data", data)
        near = await embedded.endpoint()
        # To this one, whose own folder has room, the same Postgres is an external server.
        external = run("serve", "--port", 0, "--no-jobs", env=urls)
        far = await external.endpoint()

        async def readiness():
            with suppress(httpx2.TransportError):
                answers = [await one.http.get("/readyz") for one in (near, far)]
                return {(answer.status_code, answer.text) for answer in answers}

        async def is_ready():
            return await readiness() == {(200, "ok")}

        assert await is_ready()
        with suppress(OSError), (small_disk / "filler").open("wb", buffering=0) as filler:
            while True:
                filler.write(bytes(2**20))
        assert await readiness() == {(503, "The disk of Postgres is full")}
        await until(lambda: all("the disk is full" in one.stderr for one in (embedded, external)))
        for doctor in (run("doctor", "--data", data), run("doctor", env=urls)):
            assert await doctor.status() == 1
            assert "fail  disk " in doctor.stdout, doctor.stdout + doctor.stderr
        ana = near.client(account["token"])
        assert (await ana.attempt("createSpace", name="A")).outcome == "UNAVAILABLE"

        (small_disk / "filler").unlink()
        await until(is_ready)
        assert (await ana.attempt("createSpace", name="A")).outcome == "OK"
        embedded.process.terminate()
        assert await embedded.status() == 0
