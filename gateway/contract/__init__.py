"""Tools that hold a frontend and a server to `schema.graphql`."""
