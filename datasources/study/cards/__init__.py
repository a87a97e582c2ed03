"""Cards, their reviews, and the sessions that reviews happen in."""
