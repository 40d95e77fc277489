"""FITS pictures and cubes, plain, gzipped or tile-compressed, with rows in the stored order."""

from igkt_gui.files.formats.fits.reader import read_fits

__all__ = ["read_fits"]
