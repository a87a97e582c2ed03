"""The commands for tasks that the job runner has given up on."""

from typing import Annotated

import typer

from gateway.commands.common import Command, Commands, Data, Group, run_with_services


def retry(
    name: Annotated[str | None, typer.Argument(help="One kind of task. Default: all.")] = None,
    data: Data = None,
) -> None:
    """Queue the failed tasks again."""
    from datasources.jobs import retry_failed

    count = run_with_services(data, lambda services: retry_failed(services.database, name))
    print(f"Tasks queued again: {count:,}.")


def drop(name: Annotated[str, typer.Argument(help="The kind of task.")], data: Data = None) -> None:
    """Delete the failed tasks of one kind."""
    from datasources.jobs import drop_failed

    count = run_with_services(data, lambda services: drop_failed(services.database, name))
    print(f"Tasks deleted: {count:,}.")


COMMANDS: Commands = [
    Group("tasks", "Look after background tasks that have failed for days."),
    Command("tasks retry", retry),
    Command("tasks drop", drop),
]
