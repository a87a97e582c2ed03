import asyncio

from gateway.commands.common import Command, Commands, Data, Group


def reset(data: Data = None) -> None:
    """Put the demo's data back, also while it is served. Tokens and ids stay the same."""
    from core.settings import load_settings
    from gateway.demo import folder

    with folder.demo_servers(load_settings(data=data)) as settings:
        asyncio.run(folder.reset(settings))
    print("The demo is as it was made.")


COMMANDS: Commands = [
    Group("demo", "Manage the made-up data of `moim serve --demo`."),
    Command("demo reset", reset),
]
