"""The examples on the pages under docs/."""

import re
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def page(name):
    return (DOCS / f"{name}.md").read_text(encoding="utf-8")


def examples(name, language="graphql"):
    return re.findall(rf"```{language}\n(.*?)```", page(name), re.DOTALL)


def operations(name):
    """A page's GraphQL examples as one document."""
    return "\n".join(examples(name))
