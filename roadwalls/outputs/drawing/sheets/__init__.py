"""The sheets that show the road: plans, elevations, sections and notes."""
