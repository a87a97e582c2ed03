from gateway.demo.cast import Cast


async def fill(cast: Cast) -> None:
    pass
