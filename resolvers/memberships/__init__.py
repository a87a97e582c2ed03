"""The operations of memberships and billing."""
