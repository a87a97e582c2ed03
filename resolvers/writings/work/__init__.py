"""Topics, writings and comments."""
