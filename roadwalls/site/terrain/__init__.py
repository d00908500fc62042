"""Ground levels at points, whatever the source. Missing ground is NaN."""
