"""What `Table` promises: a view shows and changes only its own rows, and no column is lost."""

from typing import ClassVar

import pytest

from core.ids import key_of
from datasources.accounts.tables import USERS, User
from datasources.batches import row_for
from datasources.listing import Listing, Slice
from datasources.table import Row, Table


class Polite:
    def _greeting(self):
        return "Hello"


class Named(Row, Polite):
    MARK: ClassVar[str] = "!"
    display_name: str

    @property
    def _name(self):
        return self._loud(self.display_name)

    @staticmethod
    def _loud(text):
        return text.upper()

    def greet(self):
        return f"{self._greeting()} {self._name}{self.MARK}"


@pytest.fixture
async def view(moim):
    """A view of one user, that user, and another."""
    keys = [key_of("User", (await moim.user(name)).id) for name in ("In", "Out")]
    inside, outside = await USERS.by_id(moim.database, keys)
    return Table(Named, name="users", where=f"t.id = '{inside.id}' OR FALSE"), inside, outside


@pytest.mark.parametrize("rest", ["", "ORDER BY t.created_at DESC LIMIT 5", "FOR UPDATE"])
async def test_or_does_not_escape_a_view(moim, view, rest):
    table, inside, outside = view
    clause = f"t.id = $1 OR t.id = $2 {rest}"
    rows = await table.select(moim.database, clause, inside.id, outside.id)
    assert [row.id for row in rows] == [inside.id]


async def test_relations_and_listings_stay_inside_a_view(moim, view):
    table, inside, outside = view
    db, keys = moim.database, [inside.id, outside.id]
    pairs = [(inside.id, "In"), (outside.id, "Out")]
    for found in (
        await table.by_id(db, keys),
        await table.by_column("id", "FALSE OR TRUE")(db, keys),
        await table.by_pair("id", "display_name")(db, pairs),
        [(await table.by_pair("id", "display_name")(db, [pair]))[0] for pair in pairs],
    ):
        assert [row and row.id for row in found] == [inside.id, None]
    either = Listing(
        "either", table, keys={"id": "uuid"}, where="t.id = k.id OR TRUE", order={"t.id": "uuid"}
    )
    (rows,) = await either.readers(None).slices(db, [Slice((outside.id,), 5, False, None, None)])
    assert [row.id for row in rows] == [inside.id]
    assert await either.readers(None).counts(db, [(outside.id,)]) == [1]


async def test_a_relations_query_for_one_key_gives_what_its_statement_does(moim, view):
    table, inside, outside = view
    pairs = [(inside.id, "In"), (inside.id, "Out"), (outside.id, "Out")]
    for relation, keys in (
        (table.by_column("id"), [inside.id, outside.id]),
        (table.by_pair("id", "display_name"), pairs),
    ):
        alone = row_for(relation.keys, relation.sql, relation.table)
        found = [
            [row and row.id for row in await one(moim.database, keys)] for one in (relation, alone)
        ]
        assert found[0] == found[1] == [inside.id, *[None] * (len(keys) - 1)]


async def test_a_view_changes_only_its_own_rows(moim, view):
    table, inside, outside = view
    db = moim.database
    assert (await table.update(db, inside, display_name="New")).display_name == "New"
    with pytest.raises(IndexError):
        await table.update(db, outside, display_name="New")
    await table.delete(db, outside.id)
    assert (await USERS.by_id(db, [outside.id]))[0].display_name == "Out"
    for insert in (
        table.insert(db, display_name="A"),
        table.insert_all(db, [{"display_name": "A"}]),
    ):
        with pytest.raises(TypeError, match="Named is a view"):
            await insert


async def test_insert_all_refuses_a_misspelt_column_in_any_row(moim):
    row = {"display_name": "Bulk", "kind": "GUEST", "created_at": moim.clock.now()}
    with pytest.raises(TypeError, match="User has no column 'emial'"):
        await USERS.insert_all(moim.database, [row, row | {"emial": "a@example.com"}])
    assert await Table(User).select(moim.database, "t.display_name = 'Bulk'") == []


async def test_a_row_has_all_the_methods_of_its_model(moim, view):
    table, inside, _ = view
    (row,) = await table.by_id(moim.database, [inside.id])
    assert row.greet() == "Hello IN!"


async def test_a_page_is_filtered_and_ordered_from_its_shortlist(moim):
    keys = [key_of("User", (await moim.user(name)).id) for name in "DCBAE"]
    listed = ",".join(map(str, keys[:4]))
    listing = Listing(
        "shortlisted",
        USERS,
        keys={"but": "text"},
        where="t.display_name <> k.but",
        order={"t.display_name": "text"},
        shortlist=lambda window: f"'{{{listed}}}'::uuid[]",
    )
    wanted = [Slice(("B",), 9, False, None, None), Slice(("",), 2, True, None, ("D",))]
    pages = await listing.readers(None).slices(moim.database, wanted)
    assert ["".join(row.display_name for row in page) for page in pages] == ["ACD", "CB"]
