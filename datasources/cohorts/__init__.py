"""The stored data of cohorts."""
