"""The parts of a writing's picture that a client animates. Moim only keeps them."""

from pydantic import BaseModel

from core.choice import Choice


class MovementPreset(Choice):
    """A ready-made movement."""

    NONE = "NONE", "None: the two vectors alone decide."
    HORIZONTAL = "HORIZONTAL", "From side to side."
    VERTICAL = "VERTICAL", "Up and down."
    ROTATE_CW = "ROTATE_CW", "Turning clockwise."
    ROTATE_CCW = "ROTATE_CCW", "Turning anticlockwise."
    PULSE = "PULSE", "Growing and shrinking."
    DIAGONAL_1 = "DIAGONAL_1", "Between top left and bottom right."
    DIAGONAL_2 = "DIAGONAL_2", "Between top right and bottom left."


class MovementEasing(Choice):
    """How a movement's speed changes."""

    LINEAR = "LINEAR", "It stays the same."
    EASE_IN = "EASE_IN", "It starts slowly."
    EASE_OUT = "EASE_OUT", "It ends slowly."
    EASE_IN_OUT = "EASE_IN_OUT", "It starts and ends slowly."


class Vector(BaseModel):
    x: float
    y: float


class Movement(BaseModel):
    preset: MovementPreset
    vector_a: Vector
    vector_b: Vector
    duration: float
    easing: MovementEasing
    strength: float


class Physics(BaseModel):
    stiffness: float
    damping: float
    mass: float
    influence_radius: float
    max_strength: float


class Area(BaseModel):
    points: list[Vector]
    movement: Movement
    distortion_strength: float
    physics: Physics | None = None
