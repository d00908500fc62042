"""The Plan's results grouped for presentation, and one module or package for each output. No engineering is done here."""
