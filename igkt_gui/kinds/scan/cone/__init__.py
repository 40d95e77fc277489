"""A cone-beam scan, solved as a volume."""
