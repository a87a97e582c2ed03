"""Reads Python annotations. `Any` stands for whatever cannot be known."""

import dataclasses
import dis
import inspect
from collections.abc import Awaitable, Callable, Coroutine, Hashable, Iterable, Mapping
from functools import cache, cached_property, partial
from operator import attrgetter
from types import FunctionType, NoneType, SimpleNamespace, UnionType
from typing import (
    Annotated,
    Any,
    ClassVar,
    Literal,
    NewType,
    Union,
    get_args,
    get_origin,
    get_type_hints,
    is_typeddict,
)
from uuid import UUID

from pydantic import BaseModel

from datasources.table import Row


class Mismatch(Exception):
    """Its text follows the name of the field at fault."""


def options(hint: Any) -> list[Any]:
    """The members of a union, each a class, a generic alias or `Any`."""
    if isinstance(hint, type):
        return [Any if hint is object or hint is inspect.Parameter.empty else hint]
    origin = get_origin(hint)
    if origin in (Union, UnionType):
        return [one for member in get_args(hint) for one in options(member)]
    if origin in (Annotated, ClassVar):
        return options(get_args(hint)[0])
    if origin is Literal:
        return list(dict.fromkeys(map(type, get_args(hint))))
    if isinstance(hint, NewType):
        return options(hint.__supertype__)
    if hint is None:
        return [NoneType]
    return [hint if isinstance(origin, type) else Any]


def either(hints: Iterable[Any]) -> Any:
    members = tuple(hints) or (Any,)
    return members[0] if len(members) == 1 else Union[members]  # noqa: UP007


def class_of(hint: Any) -> Any:
    return hint if isinstance(hint, type) else get_origin(hint) or hint


def name_of(hint: Any) -> str:
    names = []
    for one in options(hint):
        name = "None" if one is NoneType else class_of(one).__name__
        inner = ", ".join(map(name_of, get_args(one)))
        names.append(f"{name}[{inner}]" if inner else name)
    return " | ".join(names)


def item_of(hint: Any) -> Any:
    """What a list holds, or None if `hint` is no list."""
    kind = class_of(hint)
    if kind is Any:
        return Any
    if not issubclass(kind, Iterable) or issubclass(kind, str | bytes | Mapping | BaseModel):
        return None
    return either(one for one in get_args(hint) if one is not ...)


def fits(given: Any, wanted: Any) -> bool:
    """Whether every value of `given` is a value of `wanted`."""
    if given == wanted:
        return True
    return all(any(_fits(one, other) for other in options(wanted)) for one in options(given))


def _fits(given: Any, wanted: Any) -> bool:
    have, want = class_of(given), class_of(wanted)
    if Any in (have, want):
        return True
    if is_typeddict(want):
        return issubclass(have, dict)
    if getattr(want, "_is_protocol", False):
        members = {*hints_of(want), *vars(want)}
        return all(_has(have, name) for name in members if not name.startswith("_"))
    if have is bool and want in (int, float):
        return False
    if not issubclass(have, want) and (have, want) != (int, float):
        return False
    items = item_of(given), item_of(wanted)
    return None in items or fits(*items)


@cache
def hints_of(kind: type) -> Mapping[str, Any]:
    hints: dict[str, Any] = {}
    for base in reversed(kind.__mro__):
        if not _is_library(base):
            own = inspect.get_annotations(base)
            hints |= _resolved(own, getattr(inspect.getmodule(base), "__dict__", {}))
    return hints


def _resolved(annotations: Mapping[str, Any], namespace: dict[str, Any]) -> dict[str, Any]:
    """Each is resolved alone, as one may name a class that only mypy imports."""
    hints = dict(annotations)
    for name, hint in annotations.items():
        if not isinstance(hint, type) and "'" in repr(hint):
            try:
                holder = SimpleNamespace(__annotations__={name: hint})
                hints |= get_type_hints(holder, namespace)
            except Exception:
                hints[name] = Any
    return hints


def _is_library(base: type) -> bool:
    """Pydantic's own members are not there on a row, and are no field of any other model."""
    return base in Row.__mro__[1:]


def signature_of(call: Callable[..., Any]) -> inspect.Signature | None:
    """With its annotations resolved. None for a callable that has no signature."""
    return (_signature_of if isinstance(call, Hashable) else _signature_of.__wrapped__)(call)


@cache
def _signature_of(call: Callable[..., Any]) -> inspect.Signature | None:
    try:
        signature = inspect.signature(call)
    except (TypeError, ValueError):
        return None
    inner = call
    while isinstance(inner, partial):
        inner = inner.func
    written = {name: one.annotation for name, one in signature.parameters.items()}
    written["return"] = inner if isinstance(inner, type) else signature.return_annotation
    hints = _resolved(written, getattr(inspect.unwrap(inner), "__globals__", {}))
    if hints == written and not isinstance(inner, type):
        return signature
    parameters = [one.replace(annotation=hints[one.name]) for one in signature.parameters.values()]
    return signature.replace(parameters=parameters, return_annotation=hints["return"])


def result_of(call: Callable[..., Any]) -> Any:
    """What the call gives, once it is awaited."""
    while isinstance(call, partial):
        call = call.func
    signature = signature_of(call)
    hint = signature.return_annotation if signature else Any
    return get_args(hint)[-1] if get_origin(hint) in (Awaitable, Coroutine) else hint


def parameter_at(call: Callable[..., Any], index: int) -> Any:
    signature = signature_of(call)
    parameters = list(signature.parameters.values()) if signature else []
    return parameters[index].annotation if index < len(parameters) else Any


def attribute(hint: Any, path: str) -> Any:
    """The annotation of a dotted attribute. Raises Mismatch if there is no such attribute."""
    if isinstance(hint, type) and "." not in path and hint not in (object, NoneType):
        return _attribute(hint, path)
    for name in path.split("."):
        kinds = [class_of(one) for one in options(hint)]
        hint = either(_attribute(kind, name) for kind in kinds if kind is not NoneType)
    return hint


def _attribute(kind: Any, name: str) -> Any:
    if kind is Any:
        return Any
    hints = hints_of(kind)
    if name in hints:
        return hints[name]
    for base in kind.__mro__:
        if name in vars(base) and not _is_library(base):
            member = vars(base)[name]
            if isinstance(member, property | cached_property):
                getter = member.fget if isinstance(member, property) else member.func
                return result_of(getter) if getter else Any
            return FunctionType if isinstance(member, FunctionType) else Any
    if issubclass(kind, Row) and name == "group_id":
        return UUID
    # Only these say all that their instances have.
    if dataclasses.is_dataclass(kind) or issubclass(kind, (BaseModel, tuple, dict, str, NoneType)):
        raise Mismatch(f"reads `{name}`, which {kind.__name__} does not have")
    return Any


def _has(kind: type, name: str) -> bool:
    try:
        _attribute(kind, name)
    except Mismatch:
        return False
    return True


def got_by(get: Callable[[Any], Any], parent: Any) -> Any:
    """What `get(parent)` gives. Raises Mismatch if it is for another parent."""
    if isinstance(get, attrgetter):
        paths = get.__reduce__()[1]
        return attribute(parent, paths[0]) if len(paths) == 1 else tuple
    if isinstance(get, FunctionType) and not get.__annotations__:
        return _got_by_lambda(get, parent)
    if not fits(parent, wanted := parameter_at(get, 0)):
        raise Mismatch(f"has a getter for {name_of(wanted)}, but its parent is {name_of(parent)}")
    return result_of(get)


def _got_by_lambda(get: FunctionType, parent: Any) -> Any:
    """A lambda has no annotations, but its bytecode shows which attributes it reads."""
    if not get.__code__.co_argcount:
        return Any
    steps = [one for one in dis.get_instructions(get) if one.opname != "RESUME"]
    for start, step in enumerate(steps):
        if step.opname.startswith("LOAD_FAST") and step.argval == get.__code__.co_varnames[0]:
            hint, end = parent, start + 1
            while steps[end].opname in ("LOAD_ATTR", "LOAD_METHOD"):
                hint, end = attribute(hint, steps[end].argval), end + 1
            if start == 0 and steps[end].opname == "RETURN_VALUE":
                return hint
    return Any
