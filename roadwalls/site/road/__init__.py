"""The road itself: chainage, alignment, profile and formation."""
