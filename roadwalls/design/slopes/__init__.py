"""The stability of the slopes on both sides of the road: the search for slips, and the works that stabilise them."""
