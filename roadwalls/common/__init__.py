"""Small helpers that every package may use. They know nothing of walls."""
