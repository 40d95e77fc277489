"""Krylov decompositions, the projected problem and the rules for α. No files, widgets or threads."""
