"""The viewer, and each rule once."""
