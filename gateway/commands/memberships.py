"""The commands of memberships and billing."""
