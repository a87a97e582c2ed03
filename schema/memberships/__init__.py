"""The types of memberships and billing."""
