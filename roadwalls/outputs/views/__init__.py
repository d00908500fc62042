"""The Plan's results grouped for the outputs: summaries, calculations, the measurement book and cross-sections."""
