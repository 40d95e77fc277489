"""Results as prose, commands and tables."""
