"""What several topics compile into their modules."""
