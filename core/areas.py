"""The declaration of an area, and the set of areas that a process runs with."""

import os
import re
import traceback
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from core.errors import SetupError

if TYPE_CHECKING:
    from pydantic import BaseModel
    from starlette.routing import BaseRoute

    from datasources.audit import AuditAction
    from datasources.checkups import Checkup
    from datasources.stored_secrets import StoredSecret
    from datasources.table import Table
    from gateway.commands.common import Command, Group
    from gateway.demo.cast import Fill
    from permissions.checks import Rules
    from resolvers.hooks import Hook
    from resolvers.jobs import Job
    from resolvers.personal_data import PersonalData
    from resolvers.reportable import Reportable
    from schema.kit.extending import Amendment
    from schema.kit.records import RecordKind

T = TypeVar("T")

Parts: TypeAlias = Sequence[T | str]
"""Objects, or their names as `module:name` or `module`, which are imported only when needed."""

_BUILT_IN = "gateway.areas:BUILT_IN"
# The words that the settings take for true.
_TRUE = ("1", "on", "t", "true", "y", "yes")


@dataclass(frozen=True, kw_only=True, eq=False)
class Area:
    """All that one area adds to Moim. docs/extending.md describes each part."""

    name: str
    needs: Sequence[str] = ()
    """The areas that must be served with it."""
    always_on: bool = False

    types: Parts[type | ModuleType] = ()
    """Its entity and event types, or the modules or packages that define them."""
    queries: Parts[type] = ()
    mutations: Parts[object] = ()
    """What `mutation` makes, or modules of those."""
    subscriptions: Parts[type] = ()
    added_fields: Parts[type] = ()
    """Classes marked with `extends`."""
    amendments: Parts["Amendment"] = ()
    rules: Parts["Rules"] = ()
    hooks: Parts["Hook"] = ()
    access_matrix: Path | None = None
    locales: Path | None = None
    """The folder of an extra area's catalogues, such as `ko/messages.po`."""

    tables: Parts["Table[Any] | ModuleType"] = ()
    migrations: Path | None = None
    """The folder of an extra area's own migrations. The built-in areas share one."""
    personal_data: Parts["PersonalData"] = ()
    reportable: Parts["Reportable"] = ()
    records: Parts["RecordKind | ModuleType"] = ()
    """What `record_kind` makes, or modules of those."""
    audit_actions: Parts[type["AuditAction"]] = ()

    jobs: Parts["Job"] = ()
    routes: Parts["BaseRoute"] = ()
    commands: Parts["Command | Group"] = ()
    settings: Parts[type["BaseModel"]] = ()
    secrets: Parts["StoredSecret"] = ()
    checkups: Parts["Checkup"] = ()
    demo: Parts["Fill"] = ()


def parts_of(areas: Iterable[Area], part: Callable[[Area], Parts[T]]) -> list[T]:
    """One part of each area, imported. A name may stand for a list."""
    found: list[Any] = []
    for area in areas:
        declared = part(area)
        for one in declared if isinstance(declared, list | tuple) else [declared]:
            loaded = _imported(one, f"the area {area.name}") if isinstance(one, str) else one
            found += loaded if type(loaded) in (list, tuple) else [loaded]
    return found


@dataclass(frozen=True, eq=False)
class Areas:
    installed: tuple[Area, ...]
    """Also those that are turned off, whose data must still be migrated, exported and erased."""
    served: tuple[Area, ...]
    extra: tuple[Area, ...]
    federation: bool = False
    """Whether they are served as a subgraph."""
    _derived: dict[Any, Any] = field(default_factory=dict)

    def derived(self, build: Callable[["Areas"], T]) -> T:
        """`build(self)`, worked out once."""
        if build not in self._derived:
            self._derived[build] = build(self)
        made: T = self._derived[build]
        return made


def federated(areas: Areas) -> Areas:
    """Use it through `derived`, so that the subgraph's schema is built once too."""
    return Areas(areas.installed, areas.served, areas.extra, federation=True)


def listed_in(variable: str) -> tuple[str, ...]:
    """Reads a list as the settings do, for the commands that start without loading them."""
    text = next((value for name, value in os.environ.items() if name.upper() == variable), "")
    return tuple(text.replace(",", " ").split())


def areas_from_environment() -> Areas:
    areas = load_areas(listed_in("MOIM_AREAS"), listed_in("MOIM_EXTRA_AREAS"))
    federation = "".join(listed_in("MOIM_FEDERATION")).lower() in _TRUE
    return areas.derived(federated) if federation else areas


@cache
def load_areas(chosen: tuple[str, ...] = (), packages: tuple[str, ...] = ()) -> Areas:
    """The `chosen` built-in areas, or all if none is, and the area of each of `packages`."""
    built_in: tuple[Area, ...] = resolve_name(_BUILT_IN)
    extra = tuple(map(_area_of, dict.fromkeys(packages)))
    names = [area.name for area in (*built_in, *extra)]
    if twice := [name for name in names if names.count(name) > 1]:
        raise SetupError(f"MOIM_EXTRA_AREAS: two areas are named {twice[0]}")
    wanted = [name.lower() for name in chosen]
    if unknown := [name for name in wanted if name not in names]:
        known = ", ".join(area.name for area in built_in if not area.always_on)
        raise SetupError(f"MOIM_AREAS: there is no area {unknown[0]!r}; choose from {known}")
    on = tuple(area for area in built_in if area.always_on or area.name in wanted or not wanted)
    areas = Areas((*built_in, *extra), (*on, *extra), extra)
    for area in areas.served:
        _require_needs(area, areas)
    return areas


def _require_needs(area: Area, areas: Areas) -> None:
    served, extra = ([one.name for one in some] for some in (areas.served, areas.extra))
    for name in [area.needs] if isinstance(area.needs, str) else area.needs:
        if name not in served:
            built_in = any(one.name == name for one in areas.installed)
            fix = "add it to MOIM_AREAS" if built_in else "add its package to MOIM_EXTRA_AREAS"
            raise SetupError(f"the area {area.name} needs {name}; {fix}")
        # Migrations and demo data follow this order.
        if name in extra and extra.index(name) > extra.index(area.name):
            raise SetupError(f"MOIM_EXTRA_AREAS: {area.name} needs {name}, which must come first")


def _area_of(package: str) -> Area:
    area = getattr(_imported(package, "MOIM_EXTRA_AREAS"), "AREA", None)
    if not isinstance(area, Area):
        raise SetupError(f"MOIM_EXTRA_AREAS: {package} has no `AREA = moim.Area(...)`")
    # The name is part of the name of a table.
    if not re.fullmatch(r"[a-z][a-z0-9_]{0,39}", area.name):
        form = "at most 40 lower-case letters, digits and underscores"
        raise SetupError(f"MOIM_EXTRA_AREAS: the name of {package}'s area must be {form}")
    return area


def _imported(name: str, wanted_by: str) -> Any:
    try:
        return resolve_name(name) if ":" in name else import_module(name)
    except Exception as error:
        raise SetupError(f"{wanted_by}: cannot import {name}: {_cause(error, name)}") from error


def _cause(error: Exception, name: str) -> str:
    """The error in one line, with the last line of the package's own code that led to it."""
    package = name.partition(":")[0].partition(".")[0]
    places = [
        f" ({frame.f_code.co_filename}, line {line})"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").partition(".")[0] == package
    ]
    said = str(error) if isinstance(error, SetupError) else f"{type(error).__name__}: {error}"
    return said + "".join(places[-1:])
