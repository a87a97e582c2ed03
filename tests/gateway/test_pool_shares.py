"""No request and no caller takes more than a share of a worker's connections."""

import asyncio

import pytest

from tests.support.database import holding_table
from tests.support.places import Circle
from tests.support.transports import until

NEAR = "near: {lat: 37.5, lng: 127}, sort: DISTANCE"

# What is held up must outlast a slow machine. The counts are those of compiled statements.
SERVER_SETTINGS = {"statement_timeout_ms": 60_000, "executor": "breadth-first"}


def pages(circle, count, arguments=""):
    each = [f"places(first: {n + 1} {arguments}) {{ nodes {{ name }} }}" for n in range(count)]
    roots = [f'g{n}: guide(id: "{circle.id}") {{ {one} }}' for n, one in enumerate(each)]
    return f"{{ {' '.join(roots)} }}"


@pytest.fixture
async def circle(moim):
    circle = await Circle.create(moim)
    await circle.place()
    return circle


async def held_by(moim, sends, *, statements, connections):
    """While the sends are stuck, they hold just so many connections, and others are served."""
    bystander = await moim.user("Next door")
    async with holding_table(moim.services.settings.database_url, "places") as blocked:
        tasks = [asyncio.create_task(send) for send in sends]

        async def settled():
            return await blocked() + moim.database.usage()[2] == statements

        await until(settled)
        assert await blocked() == connections
        await bystander.do("updateProfile", displayName="Served")
    assert [result.codes for result in await asyncio.gather(*tasks)] == [[]] * len(tasks)
    assert not moim.services.fairness.callers


async def test_a_request_takes_three_connections_of_ten(moim, circle):
    await held_by(moim, [circle.owner.send(pages(circle, 9))], statements=9, connections=3)


@pytest.mark.parametrize("signed_in", [True, False])
async def test_a_caller_takes_half_of_them(moim, circle, signed_in):
    caller = circle.owner if signed_in else moim.visitor
    sends = [caller.send(pages(circle, 2)) for _ in range(8)]
    await held_by(moim, sends, statements=16, connections=5)


async def test_statements_that_could_be_shared_count_too(moim, circle):
    place = await circle.place("분식집")
    sends = [circle.owner.send(f'{{ p{n}: place(id: "{place}") {{ name }} }}') for n in range(8)]
    await held_by(moim, sends, statements=8, connections=5)


async def test_a_callers_searches_run_one_at_a_time(moim, circle):
    sends = [moim.visitor.send(pages(circle, 1, NEAR)) for _ in range(8)]
    await held_by(moim, sends, statements=8, connections=1)


async def test_the_searches_of_many_callers_take_half(moim, circle):
    sends = [(await moim.user()).send(pages(circle, 1, NEAR)) for _ in range(12)]
    await held_by(moim, sends, statements=12, connections=5)


async def test_the_other_routes_count_for_their_address(moim):
    bystander = await moim.user()
    async with holding_table(moim.services.settings.database_url, "shares") as blocked:
        tasks = [asyncio.create_task(moim.http.get(f"/share/quiz-a-{n}")) for n in range(12)]

        async def settled():
            return await blocked() + moim.database.usage()[2] == 12

        await until(settled)
        assert await blocked() == 5
        await bystander.do("updateProfile", displayName="Served")
    assert {one.status_code for one in await asyncio.gather(*tasks)} == {404}


async def test_only_a_search_has_the_fields_weight(circle):
    async def cost(arguments):
        return (await circle.owner.send(pages(circle, 1, arguments)))["extensions"]["cost"]

    assert [await cost(one) for one in ("", "sort: RATING", NEAR, 'text: "a"')] == [4, 4, 103, 103]


async def test_one_caller_cannot_fill_a_worker_with_waiting_operations(start, circle):
    moim = await start(max_caller_operations=3)
    owner, other = circle.owner.at(moim), await moim.user()
    async with holding_table(moim.services.settings.database_url, "places"):
        sent = asyncio.as_completed([owner.send(pages(circle, 1)) for _ in range(8)])
        for _ in range(5):
            (error,) = (await next(sent))["errors"]
            assert error["extensions"]["reason"] == "TOO_MANY_CALLER_OPERATIONS"
        await other.do("updateProfile", displayName="Served")
    assert [(await rest).codes for rest in sent] == [[]] * 3
    assert (await owner.send(pages(circle, 1))).codes == []


async def test_a_transaction_never_waits_for_its_own_connection(moim):
    with moim.services.fairness.operation("someone", costly=True):
        async with moim.database.transaction() as transaction:
            await transaction.fetch("SELECT")
            assert await moim.database.fetch("SELECT")
