"""The valley side: the slope beneath each wall checked for slips, and given the cheapest remedy that holds it."""
