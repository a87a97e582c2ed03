"""The types of cohorts."""
