"""A project's files, read, put on one grid and tested for sense. They give the Site."""
