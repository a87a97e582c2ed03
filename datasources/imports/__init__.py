"""What an import reads and keeps: its files, its spool and the map of ids."""
