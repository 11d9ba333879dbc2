"""Ways to propose a matching."""
