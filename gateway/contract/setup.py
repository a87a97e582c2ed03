"""Runs the matrix's setup steps, which add the personas and things that the demo lacks."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

from graphql import FieldNode, GraphQLError, Visitor, parse, visit

from core.errors import SetupError
from gateway.contract.matrix import Matrix, Step
from gateway.contract.remote import Remote
from gateway.demo.folder import Demo

_TOKEN_OF = "token-of-"


async def set_up(remote: Remote, demo: Demo, matrix: Matrix) -> Demo:
    demo = Demo(dict(demo.tokens), dict(demo.ids))
    # This comes before any mutation: the tokens work only on the demo that can be put back.
    for persona in demo.tokens:
        if errors := await _name_user(remote, demo, persona):
            cause = errors[0]["message"]
            raise SetupError(f"the server refused {persona}: {cause} Is --data its folder?")
    if (await remote.ask(None, "{ paymentProviders }", {}))["data"]["paymentProviders"]:
        raise SetupError("this demo has a payment provider, which the matrix would call")
    for step in matrix.setup:
        await _perform(remote, demo, step)
    return demo


async def _name_user(remote: Remote, demo: Demo, persona: str) -> Any:
    """Notes the persona's user id if it has one, which an API key does not. Gives any errors."""
    result = await remote.ask(demo.tokens[persona], "{ viewer { user { id } } }", {})
    if not result.get("errors") and (user := result["data"]["viewer"]["user"]):
        demo.ids[f"{persona}-user"] = user["id"]
    return result.get("errors")


def named(values: Mapping[str, Any], name: str) -> Any:
    if name not in values:
        raise SetupError(f"the matrix names {name}, which the demo does not have")
    return values[name]


async def _perform(remote: Remote, demo: Demo, step: Step) -> None:
    text = re.sub(r"\$([\w-]+)", lambda found: json.dumps(named(demo.ids, found[1])), step.run)
    aliases = _aliases(text)
    result = await remote.ask(named(demo.tokens, step.persona), text, {})
    values = list(leaves(result.get("data")))
    refused = result.get("errors") or any(key == "userErrors" and one for key, one in values)
    kept = {key: value for key, value in values if key in aliases and value is not None}
    if refused or aliases - kept.keys():
        raise SetupError(f"a setup step of {step.persona} failed: {step.run} gave {result}")
    for alias, value in kept.items():
        name = alias.replace("_", "-")
        if name.startswith(_TOKEN_OF):
            demo.tokens[name.removeprefix(_TOKEN_OF)] = value
            await _name_user(remote, demo, name.removeprefix(_TOKEN_OF))
        else:
            demo.ids[name] = value


def leaves(value: Any) -> Iterator[tuple[str, Any]]:
    for key, inner in value.items() if isinstance(value, dict) else ():
        yield key, inner
        for one in inner if isinstance(inner, list) else [inner]:
            yield from leaves(one)


def _aliases(text: str) -> set[str]:
    found: set[str] = set()

    class Collect(Visitor):
        def enter_field(self, node: FieldNode, *_: Any) -> None:
            found.update([node.alias.value] if node.alias else [])

    try:
        visit(parse(text), Collect())
    except GraphQLError as error:
        raise SetupError(f"a setup step is not GraphQL: {error.message} In: {text}") from error
    return found
