"""Rooms with roles, chat and live moderation."""
