"""Divides the walls into panels, and then chooses each panel's section and foundation, and measures it."""
