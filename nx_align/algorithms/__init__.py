"""The alignment methods, one module or package each."""
