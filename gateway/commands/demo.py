import asyncio

from gateway.commands.common import Data, group

demo = group("demo", "Manage the made-up data of `moim serve --demo`.")


@demo.command()
def reset(data: Data = None) -> None:
    """Put the demo's data back, also while it is served. Tokens and ids stay the same."""
    from core.settings import load_settings
    from gateway.demo import folder

    with folder.demo_servers(load_settings(data=data)) as settings:
        asyncio.run(folder.reset(settings))
    print("The demo is as it was made.")
