"""Deconvolving a z-stack as one volume."""
