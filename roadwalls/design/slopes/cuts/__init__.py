"""The hill side: every cut checked for slips, and given the cheapest treatment that holds it."""
