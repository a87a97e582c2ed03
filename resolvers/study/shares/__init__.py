"""Taking snapshots, and opening them by token."""
