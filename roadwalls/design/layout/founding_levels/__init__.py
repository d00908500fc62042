"""The founding level of each panel, and the steps between neighbouring panels."""
