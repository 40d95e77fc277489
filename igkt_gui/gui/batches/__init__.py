"""Applying the tuned settings to many pictures."""
