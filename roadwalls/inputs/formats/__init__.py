"""One module or folder for each file format. Each gives a file's own numbers, and places nothing."""
