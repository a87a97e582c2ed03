"""Teams, their codes, their students and signing in."""
