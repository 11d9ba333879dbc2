"""What single values mean: numbers, dates, spellings, and when two are equal."""
