"""Studies that run the design for another purpose: one section alone, confidence, soil tests, and moving the road."""
