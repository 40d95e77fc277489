"""A matrix of the user's own."""
