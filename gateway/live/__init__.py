"""Live queries: each runs again when something that it read may have changed."""
