"""A project of several roads: shared out among workers, kept as they finish, and skipped when unchanged."""
