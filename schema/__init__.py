"""The shape of the API and its directives."""
