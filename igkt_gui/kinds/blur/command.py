"""The command and the operator's file, which pictures and volumes share."""

from igkt_gui.kinds.base import Command, OperatorFile

COMMAND = Command("deblur", "Restore a blurred picture.", "IMAGE", implied_by=("psf", "stars"))
PSF_FILE = OperatorFile("psf", {"stars": (), "psf_center": None})
