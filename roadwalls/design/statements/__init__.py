"""What a plan assumed and what it warns of, in words that every output repeats."""
