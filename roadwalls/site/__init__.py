"""A project's files put on one grid and tested for sense, which gives the Site."""
