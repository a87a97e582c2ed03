"""What changed between two schemas, in shape and in policy."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from graphql import BreakingChange, DangerousChange, GraphQLSchema, find_schema_changes

from gateway.contract.sdl import applied, elements, rule_meanings, rule_of


class Level(StrEnum):
    BREAKING = "breaking"
    DANGEROUS = "dangerous"
    SAFE = "safe"


@dataclass(frozen=True)
class Change:
    level: Level
    kind: str
    message: str


_LEVELS: dict[type, Level] = {BreakingChange: Level.BREAKING, DangerousChange: Level.DANGEROUS}
# From the scope in which the fewest attempts count together to the one in which most do.
_SCOPES = {"CALLER_IN_GROUP": 0, "CALLER": 1, "ADDRESS": 2}


def changes(old: GraphQLSchema, new: GraphQLSchema) -> list[Change]:
    """The worst first. A policy change is breaking if it can refuse a request that worked."""
    found = [
        Change(_LEVELS.get(type(one), Level.SAFE), one.type.name, one.description)
        for one in find_schema_changes(old, new)
    ]
    before = dict(elements(old))
    for name, element in elements(new):
        if name in before:
            for compare in (_rule, _rate, _cost, _deprecation):
                found += compare(name, before[name], element)
    meanings = rule_meanings(old)
    for rule, meaning in rule_meanings(new).items():
        if meanings.get(rule, meaning) != meaning:
            message = f'{rule} meant "{meanings[rule]}" and now means "{meaning}"'
            found.append(Change(Level.DANGEROUS, "RULE_REDEFINED", message))
    return sorted(found, key=lambda change: list(Level).index(change.level))


def _rule(name: str, old: Any, new: Any) -> Iterator[Change]:
    was, now = rule_of(old), rule_of(new)
    if was == now:
        return
    if was is None:
        yield Change(Level.BREAKING, "RULE_ADDED", f"{name} now requires {now}.")
    elif now is None:
        yield Change(Level.DANGEROUS, "RULE_REMOVED", f"{name} no longer requires {was}.")
    else:
        yield Change(Level.BREAKING, "RULE_CHANGED", f"{name} requires {now} in place of {was}.")


def _rate(name: str, old: Any, new: Any) -> Iterator[Change]:
    was, now = applied(old, "rateLimit"), applied(new, "rateLimit")
    if was == now:
        return
    message = f"The rate of {name} went from {describe_rate(was)} to {describe_rate(now)}."
    if now and (not was or _tighter(was, now)):
        yield Change(Level.BREAKING, "RATE_TIGHTENED", message)
    else:
        yield Change(Level.SAFE, "RATE_LOOSENED", message)


def _tighter(was: dict[str, Any], now: dict[str, Any]) -> bool:
    # The old rate allows a burst at the start of each of its windows that the new one spans.
    bursts = -(-now["seconds"] // max(was["seconds"], 1))
    return bool(
        now["limit"] < was["limit"] * bursts
        or _SCOPES.get(now["per"], 3) > _SCOPES.get(was["per"], 3)
        or (now.get("failClosed") and not was.get("failClosed"))
    )


def describe_rate(rate: dict[str, Any] | None) -> str:
    if rate is None:
        return "none"
    closed = ", refused while Redis is down" if rate.get("failClosed") else ""
    return f"{rate['limit']} in {rate['seconds']} s per {rate['per']}{closed}"


def cost_of(element: Any) -> dict[str, Any]:
    given = {name: v for name, v in (applied(element, "cost") or {}).items() if v is not None}
    return {"weight": 1} | given


def _cost(name: str, old: Any, new: Any) -> Iterator[Change]:
    was, now = cost_of(old), cost_of(new)
    if was == now:
        return
    shown = [", ".join(f"{key} {value}" for key, value in one.items()) for one in (was, now)]
    message = f"The cost of {name} went from {shown[0]} to {shown[1]}."
    higher = any(now.get(key, 1) > was.get(key, 1) for key in ("weight", "items"))
    # Without `when`, the weight always counts.
    oftener = "when" in was and not set(now.get("when", ["*"])) <= set(was["when"])
    if higher or oftener or now.get("sizedBy") != was.get("sizedBy"):
        yield Change(Level.BREAKING, "COST_RAISED", message)
    else:
        yield Change(Level.SAFE, "COST_LOWERED", message)


def _deprecation(name: str, old: Any, new: Any) -> Iterator[Change]:
    reason = getattr(new, "deprecation_reason", None)
    if reason and not old.deprecation_reason:
        yield Change(Level.SAFE, "FIELD_DEPRECATED", f"{name} is deprecated: {reason}")
