"""What an area needs in order to store imported records."""
