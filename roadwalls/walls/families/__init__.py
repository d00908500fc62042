"""What a family of types has in common: gravity walls, battered ones, and walls of reinforced slabs."""
