"""The boundary that all methods share: checked input, results, threads."""
