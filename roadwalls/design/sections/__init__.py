"""The finished cross-section: one model of ground, road, walls, cut and fill, and what is measured on it."""
