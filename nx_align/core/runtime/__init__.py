"""Threads, limits, randomness, progress, the log and the deadline."""
