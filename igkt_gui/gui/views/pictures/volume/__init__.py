"""A volume, seen in three planes."""
