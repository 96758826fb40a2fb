"""What to believe of a house's instruments."""
