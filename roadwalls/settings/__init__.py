"""The validated project: its keys, and how a project file and --set become them."""
