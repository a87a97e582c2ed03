"""What `moim doctor` asks of each thing that Moim depends on. Nothing here changes data."""
