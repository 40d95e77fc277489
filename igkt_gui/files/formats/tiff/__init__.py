"""TIFF of any compression and depth, with ImageJ, OME, LSM and BigTIFF stacks."""

from igkt_gui.files.formats.tiff.reader import plain_rows, read_tiff

__all__ = ["plain_rows", "read_tiff"]
