"""Slip circles, by Bishop's simplified method, and the search for the critical one."""
