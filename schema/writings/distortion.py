"""The moving parts of a picture. Places are shares of its width and height, from the top left."""

from datasources.writings.language.distortion import MovementEasing, MovementPreset
from schema.kit.fields import field, object_type
from schema.kit.inputs import input_type, many, number, value

MOST_AREAS = 20


@object_type()
class DistortionVector:
    """A place or a shift, in shares of the picture's width and height."""

    x: float = field("To the right.")
    y: float = field("Down.")


@object_type()
class DistortionMovement:
    """How an area moves."""

    preset: MovementPreset = field("A ready-made movement.")
    vector_a: DistortionVector = field("One end of the movement.")
    vector_b: DistortionVector = field("Its other end.")
    duration: float = field("Seconds for one cycle.")
    easing: MovementEasing = field("How its speed changes.")
    strength: float = field("How far it goes.")


@object_type()
class DistortionPhysics:
    """The spring with which an area follows a pointer."""

    stiffness: float = field("How hard it pulls back.")
    damping: float = field("How soon it settles.")
    mass: float = field("How slowly it answers.")
    influence_radius: float = field("How near the pointer must be.")
    max_strength: float = field("The most it is moved.")


@object_type()
class DistortionArea:
    """A part of a picture that a client animates."""

    points: list[DistortionVector] = field("Its corners.")
    movement: DistortionMovement = field("How it moves.")
    distortion_strength: float = field("How much the picture bends with it.")
    physics: DistortionPhysics | None = field("How it follows a pointer, if it does.")


@input_type
class DistortionPointInput:
    """A place in a picture, from its top left."""

    x: float = number("As a share of the width.", 0, 1)
    y: float = number("As a share of the height.", 0, 1)


@input_type
class DistortionVectorInput:
    """A shift across a picture."""

    x: float = number("To the right, as a share of the width.", -1, 1)
    y: float = number("Down, as a share of the height.", -1, 1)


@input_type
class DistortionMovementInput:
    """How an area moves."""

    preset: MovementPreset = value("A ready-made movement.")
    vector_a: DistortionVectorInput = value("One end of the movement.")
    vector_b: DistortionVectorInput = value("Its other end.")
    duration: float = number("Seconds for one cycle.", 0.1, 60)
    easing: MovementEasing = value("How its speed changes.")
    strength: float = number("How far it goes.", 0, 10)


@input_type
class DistortionPhysicsInput:
    """The spring with which an area follows a pointer."""

    stiffness: float = number("How hard it pulls back.", 0, 1_000)
    damping: float = number("How soon it settles.", 0, 100)
    mass: float = number("How slowly it answers.", 0.01, 100)
    influence_radius: float = number("How near the pointer must be, as a share of the width.", 0, 2)
    max_strength: float = number("The most it is moved.", 0, 10)


@input_type
class DistortionAreaInput:
    """A part of a picture that a client animates."""

    points: list[DistortionPointInput] = many(value("Its corners, three or more."), most=16)
    movement: DistortionMovementInput = value("How it moves.")
    distortion_strength: float = number("How much the picture bends with it.", 0, 10)
    physics: DistortionPhysicsInput | None = value("How it follows a pointer, if it does.")
