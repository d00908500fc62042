"""The valley side: the slope beneath each wall is checked for slips, and takes the cheapest remedy that stabilises it."""
