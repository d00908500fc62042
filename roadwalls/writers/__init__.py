"""One module or package per output. Each reads the Plan, and computes no engineering."""
