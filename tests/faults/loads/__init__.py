"""What the clients do. Each load also knows what its acknowledged writes must have left."""
