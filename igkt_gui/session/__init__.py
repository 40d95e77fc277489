"""The state of the open work and how it changes, free of Qt."""
