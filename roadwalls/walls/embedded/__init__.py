"""Embedded walls, which the ground in front of them holds up: one analysis for piles, diaphragms and sheets."""
