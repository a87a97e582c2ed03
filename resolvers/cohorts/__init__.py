"""The operations of cohorts."""
