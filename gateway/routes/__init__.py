"""The HTTP routes beside `/graphql`."""
