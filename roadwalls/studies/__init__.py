"""What runs the planner for another purpose: one section alone, confidence, and moving the road."""
