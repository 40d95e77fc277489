"""One recipe over many slices or files."""
