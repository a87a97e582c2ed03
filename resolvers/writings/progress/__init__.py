"""Experience, streaks, lessons and stickers."""
