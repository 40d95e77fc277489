"""The steps of finding a free kernel."""
