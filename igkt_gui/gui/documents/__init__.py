"""Opening, saving, undoing and recovering work."""
