"""What every wall type shares: its conditions, checks, foundation, measurement and calculation."""
