"""What each family of types shares: gravity walls, battered walls, and reinforced concrete walls on a base slab."""
