"""Checking a wall that someone else drew or built."""
