"""docs/errors.md, from the reasons in the source."""

from gateway.contract.reasons import Sources, Template

_HEAD = """\
# Error reasons

Each `reason` that an [error](api.md#reasons-and-languages) can have, with its `params` and one of
its English messages. `moim schema errors > docs/errors.md` writes this page from the source.

- A param is left out where it has no value, as `until` is for a ban without an end.
- A problem in an imported file also has `row` and `column`, where it is in one.
- A wrong argument of a query also has `argument`. Of several, the first gives the reason.
- A message that ends in "…" goes on "is over the limit of". It has `limit`, and `found` if known.

| Reason | Params | A message |
|---|---|---|
"""


def reasons_page(sources: Sources) -> str:
    by_name: dict[str, list[Template]] = {}
    for template in sources.templates:
        if template.reason:
            by_name.setdefault(template.reason, []).append(template)
    return _HEAD + "".join(_row(name, by_name[name]) for name in sorted(by_name))


def _row(name: str, templates: list[Template]) -> str:
    params = ", ".join(f"`{one}`" for one in sorted({p for one in templates for p in one.params}))
    text = min((one.text for one in templates), key=lambda text: (len(text), text))
    text = text.replace(":,}", "}").replace("|", "\\|")
    unfinished = text.startswith("The ") and text[-1].isalpha()
    return f"| `{name}` | {params} | {text}{' …' if unfinished else ''} |\n"
