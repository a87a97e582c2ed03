"""The stored data of memberships and billing."""
