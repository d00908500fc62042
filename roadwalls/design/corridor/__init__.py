"""The road as a row of cross-sections, with the zones in force along it, and where it needs walls."""
