"""The sheets of typical details."""
