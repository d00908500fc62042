"""The assumptions and warnings of a plan, in the words that every output prints."""
