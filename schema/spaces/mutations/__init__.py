"""The mutations of spaces."""

from schema.spaces.mutations import chat, members, moderation, spaces

MODULES = [spaces, members, moderation, chat]
