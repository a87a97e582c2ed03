"""Points and areas on the map, as inputs."""

from typing import Any

from schema.kit.inputs import input_type, number


def latitude(description: str = "Degrees north.", *, clearable: bool = True) -> Any:
    return number(description, -90, 90, clearable=clearable)


def longitude(description: str = "Degrees east.", *, clearable: bool = True) -> Any:
    return number(description, -180, 180, clearable=clearable)


@input_type
class PointInput:
    """A point on the map."""

    lat: float = latitude()
    lng: float = longitude()


@input_type
class BoundsInput:
    """What a map shows. If it crosses the 180th meridian, `west` is greater than `east`."""

    south: float = latitude("Its lower edge.")
    west: float = longitude("Its left edge.")
    north: float = latitude("Its upper edge.")
    east: float = longitude("Its right edge.")
