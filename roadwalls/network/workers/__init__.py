"""Where jobs run: in this process, in several, or on a Dask cluster. Nothing here knows of roads."""
