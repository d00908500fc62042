"""The same work in a browser. It holds no engineering: it edits a project file, and shows the plan made from it."""
