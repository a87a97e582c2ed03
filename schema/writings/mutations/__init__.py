"""The mutations of teams and writings."""

from schema.writings.mutations import (
    feedback,
    lessons,
    monitor,
    roster,
    sign_in,
    stickers,
    teams,
    topics,
    writings,
)

MODULES = [teams, roster, sign_in, topics, writings, feedback, monitor, lessons, stickers]
