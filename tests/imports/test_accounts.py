"""`moim import accounts`, on exports as the Firebase CLI writes them."""

import asyncio
import json
from uuid import uuid4

import pytest

from core.errors import SetupError
from datasources.accounts.queries import lock_identity
from datasources.imports.firebase import read_accounts
from tests.support.imports import THEN
from tests.support.issuer import FIREBASE, local_issuer
from tests.support.processes import until

CREATED = "1577836800000"
ANONYMOUS = {"identities": {}, "sign_in_provider": "anonymous"}
FIND = """query($subject: String!, $provider: String! = "firebase") {
    userAccounts(first: 2, identity: {provider: $provider, subject: $subject}) { nodes {
        email phone status role createdAt user { id displayName kind } } } }"""


@pytest.fixture
def issuer():
    with local_issuer() as issuer:
        yield issuer


@pytest.fixture
async def moim(issuer, start):
    return await start(oidc_providers=issuer.providers)


@pytest.fixture
def sign_in(moim, issuer):
    async def attempt(user, **claims):
        token = issuer.token("firebase", moim.clock, sub=user["localId"], **claims)
        result = await moim.visitor.attempt("signIn", "token user { id }", idToken=token)
        if result.outcome != "OK":
            return result.outcome
        return moim.client(result.value["token"], id=result.value["user"]["id"])

    return attempt


@pytest.fixture
async def find(moim):
    admin = await moim.user(role="ADMIN")

    async def account_of(user, **more):
        (found,) = (await admin.query(FIND, subject=user["localId"], **more))["nodes"] or [None]
        return found

    return account_of


def person(**fields):
    return {"localId": uuid4().hex[:28], "createdAt": CREATED, **fields}


def as_json(*users):
    return '{"users": [\n' + ",\n".join(json.dumps(one, indent=2) for one in users) + "]}"


def as_csv(*users):
    """Only a name with a comma is quoted, nothing is escaped, and each row ends with a comma."""
    names = {0: "localId", 1: "email", 2: "emailVerified", 5: "displayName", 6: "photoUrl"}
    names |= {23: "createdAt", 25: "phoneNumber", 26: "disabled", 27: "customAttributes"}
    text = ""
    for user in users:
        values = [user.get(names.get(at), "") for at in range(28)]
        cells = [json.dumps(one) if type(one) is bool else one for one in values]
        cells[5] = f'"{cells[5]}"' if "," in cells[5] else cells[5]
        text += ",".join(cells) + ",\n"
    return text


@pytest.mark.parametrize("export", [as_json, as_csv])
async def test_each_user_reaches_their_account(old_app, sign_in, find, export):
    mina = person(
        displayName="김, 민아",
        email="mina@example.com",
        emailVerified=True,
        phoneNumber="+821012345678",
        photoUrl="https://example.com/w_9,h_9/a.png",
        customAttributes='{"role":"SUPER_ADMIN","admin":true}',
    )
    ben = person(displayName='"Ben' + "n" * 60, email="ben@example.com", disabled=True)
    text = export(mina, ben)
    assert (await old_app.accounts(text, dry_run=True)).counts == {"account": {"new": 2}}
    assert await find(mina) is None
    ids = (await old_app.accounts(text)).ids
    assert await find(mina) == {
        "email": "mina@example.com",
        "phone": "+821012345678",
        "status": "ACTIVE",
        "role": None,
        "createdAt": THEN,
        "user": {"id": ids[mina["localId"]], "displayName": "김, 민아", "kind": "ACCOUNT"},
    }
    assert (await sign_in(mina)).id == ids[mina["localId"]]
    found = await find(ben)
    assert (found["email"], found["status"]) == (None, "SUSPENDED")
    assert found["user"]["displayName"] == ben["displayName"][:50]
    assert await sign_in(ben) == "FORBIDDEN"
    again = await old_app.accounts(text)
    assert (again.counts, again.ids) == ({"account": {"already imported": 2}}, ids)
    space = {"id": old_app.id("s"), "ownerId": mina["localId"], "name": "S", "createdAt": THEN}
    await old_app.load([{"record": "space", **space}])


async def test_only_admins_find_an_identity_and_only_at_its_provider(old_app, moim, find):
    await old_app.accounts(as_json(mina := person()))
    assert await find(mina)
    assert await find(mina, provider="google") is await find(mina, provider="none") is None
    other = await moim.user(role="MODERATOR")
    assert (await other.send(FIND, {"subject": mina["localId"]})).outcome == "FORBIDDEN"


async def test_users_with_no_way_in_are_anonymous_until_they_show_one(old_app, sign_in, find):
    ghost, oidc, known = person(), person(), person()
    custom = person(localId=old_app.id("kakao:1"))
    ids = (await old_app.accounts(as_json(ghost, oidc, custom))).ids
    await old_app.accounts(as_json(known), all_full=True)
    assert (await sign_in(ghost, firebase=ANONYMOUS)).id == ids[ghost["localId"]]
    assert (await sign_in(oidc)).id == ids[oidc["localId"]]
    kinds = [(await find(one))["user"]["kind"] for one in (ghost, oidc, custom, known)]
    assert kinds == ["ANONYMOUS", "ACCOUNT", "ACCOUNT", "ACCOUNT"]


async def test_someone_who_came_first_keeps_their_account(old_app, sign_in, find):
    early, barred = person(displayName="Old", phoneNumber="+821012345678"), person(disabled=True)
    first, second = await sign_in(early, name="New"), await sign_in(barred)
    assert (await old_app.accounts(as_json(early, barred))).ids[early["localId"]] == first.id
    found = await find(early)
    assert (found["user"]["displayName"], found["phone"]) == ("New", "+821012345678")
    assert found["createdAt"] == THEN
    codes = [(await one.send("{ viewer { email } }")).codes for one in (first, second)]
    assert codes == [[], ["UNAUTHENTICATED"]]


async def test_a_first_sign_in_during_the_import_makes_no_second_account(old_app, moim, sign_in):
    mina = person(email="mina@example.com")
    waiting = """SELECT FROM pg_locks WHERE locktype = 'advisory' AND NOT granted
        AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"""
    async with moim.database.transaction() as holder:
        await lock_identity(holder, FIREBASE, mina["localId"])
        await holder.fetch("UPDATE users SET email = email WHERE FALSE")
        importing = asyncio.create_task(old_app.accounts(as_json(mina)))
        await until(lambda: moim.database.fetch(waiting))
        arriving = asyncio.create_task(sign_in(mina))
    assert (await importing).ids == {mina["localId"]: (await arriving).id}


async def test_a_repeat_brings_back_nobody_who_left(old_app, sign_in, find):
    await old_app.accounts(text := as_json(mina := person(email="mina@example.com")))
    client = await sign_in(mina)
    await client.do("deleteAccount", userId=client.id)
    assert (await old_app.accounts(text)).ids == {mina["localId"]: None}
    assert await find(mina) is None


async def test_more_users_take_no_more_statements(old_app, moim):
    exports = [as_json(*(person() for _ in range(count))) for count in (2, 40)]
    few, many = [await moim.statements(old_app.accounts(text)) for text in exports]
    assert 0 < few == many


async def test_a_bad_user_is_named_by_line_and_spoils_no_other(old_app):
    users = [person(createdAt="1.6E+12"), person(phoneNumber="821012345678"), person(localId="")]
    users += [person(disabled="no"), person(createdAt="4733510400000"), person()]
    rows, objects = [await old_app.accounts(export(*users)) for export in (as_csv, as_json)]
    starts = {line: cause.split()[0] for line, cause in rows.faults.items()}
    assert starts == {
        1: "Columns",
        2: "phoneNumber:",
        3: "localId:",
        4: "disabled:",
        5: "createdAt:",
    }
    assert list(objects.faults) == [2, 6, 11, 15, 20]
    assert list(rows.ids) == list(objects.ids) == [users[-1]["localId"]]
    with pytest.raises(SetupError, match="it has firebase, google, keycloak"):
        await old_app.accounts(as_json(person()), provider="fire")


@pytest.mark.parametrize("export", [as_json, as_csv])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp949"])
def test_a_file_that_windows_saved_reads_the_same(tmp_path, export, encoding):
    path = tmp_path / "users"
    path.write_text(export(person(displayName='"민아" 김')), encoding, newline="\r\n")
    assert [one.value["displayName"] for one in read_accounts(path)] == ['"민아" 김']


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        (as_json(person())[:-2], "cut off"),
        (as_json(person()) * 2, "the end of the export"),
        ('{"accounts": []}', "is not from"),
        (as_csv(person()).replace(",", ";"), "with commas"),
    ],
    ids=range(5),
)
def test_a_file_that_is_no_export_is_refused_whole(tmp_path, text, cause):
    (path := tmp_path / "users").write_text(text)
    with pytest.raises(SetupError, match=cause):
        list(read_accounts(path))
