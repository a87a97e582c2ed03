"""Cards, the queue, sessions and reviews."""
