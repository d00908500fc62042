"""The hill side: every cut is checked for slips, and takes the cheapest treatment that stabilises it."""
