"""Divides the walls into panels, and then chooses, founds and measures each panel's section."""
