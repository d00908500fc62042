"""One module for each wall type. `walls/registry.py` lists them."""
