"""What is there before the works: the road, the terrain and the layers of the ground."""
