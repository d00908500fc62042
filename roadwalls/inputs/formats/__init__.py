"""One module or folder for each file format. Each returns the file's own coordinates, not yet moved to the plan's grid."""
