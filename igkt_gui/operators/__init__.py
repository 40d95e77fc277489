"""The operator T and its exact transpose."""
