"""What several formats need: archives, XML, curves, choosing by name, and staying off the network."""
