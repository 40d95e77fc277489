"""Blur in three dimensions."""
