"""A project of several roads. They are shared among workers, saved as they finish, and skipped if unchanged."""
