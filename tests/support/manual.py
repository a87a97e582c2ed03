"""The examples on the pages under docs/."""

import re
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def page(name):
    return (DOCS / f"{name}.md").read_text(encoding="utf-8")


def examples(name, language="graphql"):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def operations(*names):
    """The pages' GraphQL examples as one document."""
    return "\n".join(example for name in names for example in examples(name))


async def succeed(document, client, operation, **variables):
    result = await client.send(document, variables, operation=operation)
    assert "errors" not in result, result
    assert not result.value.get("userErrors"), result
    return result.value
