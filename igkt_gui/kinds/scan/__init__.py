"""A CT scan."""
