"""Small moves of the road that make its walls and earthwork cheaper."""
