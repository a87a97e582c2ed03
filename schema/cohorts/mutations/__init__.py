"""The mutations of cohorts."""

from schema.cohorts.mutations import (
    claims,
    cohorts,
    matches,
    messages,
    notices,
    participants,
    roster,
    submissions,
)

MODULES = [cohorts, participants, roster, claims, notices, submissions, messages, matches]
