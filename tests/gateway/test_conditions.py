"""A condition means the same in Postgres and in Python, and one that could not is refused."""

import operator
from datetime import UTC, date, datetime
from random import Random
from typing import NamedTuple
from uuid import UUID

import pytest
from sqlalchemy import func

from datasources.conditions import (
    Condition,
    Origin,
    all_of,
    any_of,
    columns_of,
    is_null,
    is_set,
    linked,
    not_,
)
from datasources.spaces.tables import SPACES, SpaceRole
from permissions.row_rules import VIEWER

EQUALITY = [operator.eq, operator.ne]
ORDER = [*EQUALITY, operator.lt, operator.le, operator.gt, operator.ge]
KINDS = {
    "int": ([-1, 0, 2], ORDER),
    "date": ([date(2026, 3, 1), date(2026, 3, 2)], ORDER),
    "timestamptz": ([datetime(2026, 3, 1, hour, tzinfo=UTC) for hour in (0, 9)], ORDER),
    "uuid": ([UUID(int=0), UUID(int=2**127)], EQUALITY),
    "text": (["", "it's 100%", "a\\b", ":모임 $1", SpaceRole.OWNER], EQUALITY),
    "bool": ([False, True], EQUALITY),
}
COLUMNS = {f"{kind}{n}": kind for kind in KINDS for n in (1, 2)}
Sample = NamedTuple("Sample", [(name, object) for name in COLUMNS])
ROW = columns_of(Origin.ROW, Sample)


def random_condition(random, depth):
    if depth and random.random() < 0.75:
        join = random.choice([all_of, any_of, not_])
        count = 1 if join is not_ else random.randint(1, 3)
        return join(*(random_condition(random, depth - 1) for _ in range(count)))
    kind = random.choice(list(KINDS))
    values, comparisons = KINDS[kind]
    one, other = (getattr(ROW, f"{kind}{n}") for n in random.sample((1, 2), 2))
    if random.random() < 0.2:
        return random.choice([is_null, is_set])(one)
    if kind == "bool":
        return random.choice([one, random.choice(comparisons)(one, other)])
    return random.choice(comparisons)(one, random.choice([other, random.choice(values)]))


async def test_postgres_and_python_agree(moim):
    random = Random(1)
    rows = [
        Sample(*(random.choice([None, *KINDS[kind][0]]) for kind in COLUMNS.values()))
        for _ in range(60)
    ]
    arrays = ", ".join(f"${n}::{kind}[]" for n, kind in enumerate(COLUMNS.values(), 1))
    table = f"unnest({arrays}) WITH ORDINALITY t({', '.join(COLUMNS)}, n)"
    conditions = [Condition(random_condition(random, 3)) for _ in range(400)]
    texts = [one.sql(lambda ref: f"t.{ref.attribute}") for one in conditions]
    answers = await moim.database.fetch(
        f"SELECT {', '.join(texts)} FROM {table} ORDER BY n", *zip(*rows, strict=True)
    )
    for n, (condition, text) in enumerate(zip(conditions, texts, strict=True)):
        in_python = [bool(condition.holds(row)) for row in rows]
        assert [answer[n] is True for answer in answers] == in_python, text
    assert {value for answer in answers for value in answer} == {True, False, None}


def test_a_comparison_with_null_is_false_and_its_opposite_true():
    empty = Sample(*[None] * len(COLUMNS))
    for comparison in (ROW.int1 == ROW.int2, ROW.int1 != 1, ROW.bool1):
        assert not Condition(comparison).holds(empty)
        assert Condition(not_(comparison)).holds(empty)


JOIN, COMPARE, MADE_OF = "with all_of and any_of", "Compare with `==`", "is made of comparisons"


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda: ROW.int1 == 1 and ROW.int2 == 1, JOIN),
        (lambda: ROW.int1 == ROW.int2 or ROW.bool1, JOIN),
        (lambda: ROW.bool1 and ROW.bool2, JOIN),
        (lambda: not ROW.bool1, JOIN),
        (lambda: is_null(ROW.int1) or ROW.bool1, JOIN),
        (lambda: not_(ROW.bool1) and ROW.bool2, JOIN),
        (lambda: not_(any_of(ROW.bool1, ROW.bool2)) and ROW.bool2, JOIN),
        (lambda: all_of(ROW.bool1, ROW.bool2) or ROW.int1 == 1, JOIN),
        (lambda: 0 < ROW.int1 < 2, JOIN),
        (lambda: ROW.int1 in (1, 2), JOIN),
        (lambda: ROW.int1 is None, COMPARE),
        (lambda: any_of(ROW.bool1, ROW.text1 is SpaceRole.OWNER), COMPARE),
        (lambda: ROW.int1 + 1 > 2, MADE_OF),
        (lambda: ROW.int1.in_([1, 2]), MADE_OF),
        (lambda: ROW.text1.like("a%"), MADE_OF),
        (lambda: ~ROW.bool1, MADE_OF),
        (lambda: ROW.int1 == func.abs(ROW.int2), MADE_OF),
        (lambda: linked(SPACES, VIEWER.user_id).invite_only, "takes a column of the row"),
    ],
)
def test_what_would_mean_something_else_is_refused(write, message):
    with pytest.raises(TypeError, match=message):
        Condition(write())


def test_an_unknown_column_is_named():
    with pytest.raises(AttributeError, match="`int3`, which is no column of Sample"):
        Condition(ROW.int3 == 1)
    with pytest.raises(AttributeError, match="`group_id`, which is no column of Asker"):
        Condition(is_set(VIEWER.group_id))
    with pytest.raises(AttributeError, match="`nmae`, which is no column of Space"):
        Condition(linked(SPACES, ROW.uuid1).nmae == "A")
