"""The Plan regrouped, and one module or package for each output. No engineering is done here."""
