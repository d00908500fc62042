"""Schedules of rates."""
