"""A volume's problem, with what its controls and its verdict need."""

from dataclasses import dataclass

from igkt_gui.kinds.blur.volume.brightness import Brightness
from igkt_gui.kinds.blur.volume.spectrum import Spectrum
from igkt_gui.operators.volume.blur import VolumePsf
from igkt_gui.operators.volume.optics import Microscope
from igkt_gui.stages.records import Prepared
from igkt_gui.stages.volumes import Box


@dataclass(frozen=True, eq=False, kw_only=True)
class PreparedVolume(Prepared):
    psf: VolumePsf
    """As it is used, on the data's voxels."""
    microscope: Microscope | None
    """The optics in force, typed or the file's. None for a measured PSF."""
    spectrum: Spectrum
    brightness: Brightness
    weighted_by: str = ""
    """The setting, poisson or noise_map, that gave the problem its weights."""
    box: Box
    """Where the result lies in the stack."""
