"""Reads the reasons of errors from the source, as gettext's tools read messages."""

import ast
import re
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from core.languages import LOCALES, catalogues_in, placeholders, read_catalogue, same_placeholders

PACKAGES = ("core", "datasources", "permissions", "resolvers", "schema", "gateway")

# The first only passes its callers' templates on, and the second speaks only in a terminal.
_NOT_READ = ("core/reasons.py", "gateway/contract/")
_NAME = re.compile(r"[A-Z][A-Z0-9_]*")
# Where each of these takes its template, or its message.
_TEMPLATES = {"Reason": 1, "phrase": 0, "within": 0}
_MESSAGES = {"ApiError": 1, "UserError": 1} | dict.fromkeys(
    (
        *("unauthenticated", "forbidden", "bad_input", "unavailable", "bad_request", "invalid"),
        *("too_complex", "resume", "Problem", "BadFile", "GraphQLError"),
    ),
    0,
)
# By convention these keywords hold other messages, so clients are not given them as params.
_QUOTED = ("message", "words")


class Template(NamedTuple):
    reason: str | None
    """None for words that a reason quotes, or that quote one."""
    text: str
    params: tuple[str, ...]
    place: str


class Sources:
    """The templates in some packages, and what is wrong with how their errors are written."""

    def __init__(self, packages: Sequence[str]) -> None:
        self.templates: list[Template] = []
        self.problems: list[str] = []
        for name, path in (one for package in packages for one in _modules(package)):
            if not name.startswith(_NOT_READ):
                self._read(name, path.read_text("utf-8"))

    def _read(self, name: str, source: str) -> None:
        if not any(word in source for word in (*_TEMPLATES, *_MESSAGES, "Code.")):
            return
        module = ast.parse(source)
        for call in (node for node in ast.walk(module) if isinstance(node, ast.Call)):
            called, place = _called(call), f"{name}:{call.lineno}"
            if called in _TEMPLATES and len(call.args) > _TEMPLATES[called]:
                self._template(call, called, place)
            elif (message := _message_of(call)) and _is_plain(message, module, call.lineno):
                self.problems.append(f"{place}: the message is plain text; give a Reason")

    def _template(self, call: ast.Call, called: str, place: str) -> None:
        given = [one.value if isinstance(one, ast.Constant) else None for one in call.args]
        reason, text = (given[0], given[1]) if called == "Reason" else (None, given[0])
        if called == "within" and not isinstance(call.args[0], ast.Constant | ast.JoinedStr):
            return  # Some other object's method.
        if not isinstance(text, str) or not isinstance(reason, str | None):
            self.problems.append(f"{place}: write the template as a literal, with no f-string")
            return
        if called == "Reason" and not _NAME.fullmatch(reason or ""):
            self.problems.append(f"{place}: write the reason's name as a literal in capitals")
        values = {one.arg: one.value for one in call.keywords if one.arg}
        # `within` also fills in the params of the reason that it quotes.
        unfilled = {name for name, *_ in placeholders(text)} - values.keys()
        if unfilled and called != "within":
            self.problems.append(f"{place}: nothing fills in {{{min(unfilled)}}}")
        params = tuple(name for name in values if name not in _QUOTED)
        self.templates.append(Template(reason, text, params, place))

    def catalogue_problems(self, folder: Path) -> Iterator[str]:
        """Each language in `folder` must translate every template."""
        by_language: dict[str, list[Path]] = {}
        for tag, path in catalogues_in(folder):
            by_language.setdefault(tag, []).append(path)
        wanted = {key for one in self.templates for key in _keys(one)}
        for tag, paths in by_language.items():
            found: dict[tuple[str | None, str], str] = {}
            for path in paths:
                for entry in read_catalogue(path).translated_entries():
                    key, said = (entry.msgctxt, entry.msgid), f"{tag}/{path.name}: {entry.msgid!r}"
                    # An extra area may also translate Moim's messages.
                    if key not in wanted and folder == LOCALES:
                        yield f"{said} is not in the source"
                    if found.setdefault(key, entry.msgstr) != entry.msgstr:
                        yield f"{said} is translated twice"
                    if not same_placeholders(entry.msgid, entry.msgstr):
                        yield f"{said} has other placeholders than its translation"
            for one in self.templates:
                if found.keys().isdisjoint(_keys(one)):
                    yield f"{one.place}: {one.text!r} has no translation in {tag}"


def _keys(template: Template) -> tuple[tuple[str | None, str], ...]:
    return (template.reason, template.text), (None, template.text)


def _modules(package: str) -> list[tuple[str, Path]]:
    spec = find_spec(package)
    assert spec
    assert spec.origin
    origin = Path(spec.origin)
    if spec.submodule_search_locations is None:
        return [(origin.name, origin)]
    paths = sorted(origin.parent.rglob("*.py"))
    return [(path.relative_to(origin.parents[1]).as_posix(), path) for path in paths]


def _called(node: ast.expr) -> str:
    if not isinstance(node, ast.Call):
        return ""
    return node.func.attr if isinstance(node.func, ast.Attribute) else getattr(node.func, "id", "")


def _message_of(call: ast.Call) -> ast.expr | None:
    index = _MESSAGES.get(_called(call))
    if _called(call) == "__init__" and call.args and "Code." in ast.unparse(call.args[0]):
        index = 1
    if index is None:
        return None
    named = (one.value for one in call.keywords if one.arg == "message")
    return call.args[index] if len(call.args) > index else next(named, None)


def _is_plain(node: ast.expr, module: ast.Module, line: int) -> bool:
    """Whether it is a string that the source spells out. A name is followed to its last value."""
    match node:
        case ast.Constant(value=str()) | ast.JoinedStr() | ast.BinOp():
            return True
        case ast.Call():
            return _called(node) in ("str", "format", "join")
        case ast.IfExp():
            choices = [node.body, node.orelse]
        case ast.BoolOp():
            choices = node.values
        case ast.Dict():
            choices = node.values
        case ast.Subscript():
            choices = [node.value]
        case ast.Name():
            earlier = [
                one
                for one in ast.walk(module)
                if isinstance(one, ast.Assign | ast.AnnAssign | ast.arg)
                and (one.lineno < line or node.id.isupper())
                and node.id in _bound(one)
            ]
            last = max(earlier, key=lambda one: one.lineno, default=None)
            if last is None or isinstance(last, ast.arg) or last.value is None:
                return False
            return _is_plain(last.value, module, last.lineno)
        case _:
            return False
    return any(_is_plain(one, module, line) for one in choices)


def _bound(node: ast.Assign | ast.AnnAssign | ast.arg) -> list[str]:
    if isinstance(node, ast.arg):
        return [node.arg]
    targets = node.targets if isinstance(node, ast.Assign) else [node.target]
    return [one.id for one in targets if isinstance(one, ast.Name)]
