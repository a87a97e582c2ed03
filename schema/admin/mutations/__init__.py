"""The mutations of platform administration."""

from schema.admin.mutations import personal, reports, users

MODULES = [users, reports, personal]
