"""A learner's running counts, and their cache."""
