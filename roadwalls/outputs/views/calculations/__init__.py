"""The calculation of each wall and each cut, as tables."""
