"""The HTTP routes beside `/graphql`. An error that one raises becomes a JSON response."""
