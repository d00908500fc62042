"""The Plan regrouped for reading: summaries, calculations, the measurement book and cross-sections."""
