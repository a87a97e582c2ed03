"""Tables, queries, Redis and outside services."""
