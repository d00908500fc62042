"""Walls cut into panels, and each panel's section chosen, founded and measured."""
