"""The app, which does the command line's work in a browser. It has no engineering: it edits a project file, and shows its plan."""
