"""Embedded walls, which are supported by the ground in front: one analysis for piles, diaphragms and sheets."""
