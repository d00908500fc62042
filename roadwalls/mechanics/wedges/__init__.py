"""Earth pressure by trial wedge, for ground of any shape and any layers.

`search.py` has the method. The other two modules list the planes that it tries: `behind_a_back.py` for a gravity wall,
and `by_depth.py` for an embedded one.
"""
