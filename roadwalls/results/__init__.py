"""The Plan and its parts, as plain, typed data that cannot be changed."""
