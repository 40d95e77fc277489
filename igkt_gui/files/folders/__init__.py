"""Folders of pictures, and the side files of a scan."""
