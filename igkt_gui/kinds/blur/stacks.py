"""What is to be said when data are solved a picture at a time, and not as a volume."""

from igkt_gui.errors import Fix, IgktError
from igkt_gui.facts import Finding
from igkt_gui.kinds.blur.settings import AUTO, BlurSettings, needs_volume
from igkt_gui.measurement import Measurement
from igkt_gui.stages.records import Loaded

_FEWEST_PLANES = 4
_AS_VOLUME = Fix("Solve in three dimensions", {"volume": True, "sum_slices": False})


def has_depth(measurement: Measurement) -> bool:
    depth = measurement.axis("z")
    return depth is not None and depth.length >= _FEWEST_PLANES


def left_flat(settings: BlurSettings, loaded: Loaded) -> tuple[Finding, ...]:
    """Refuses a PSF that only a volume has."""
    if needs_volume(settings.psf):
        raise IgktError(
            f"The PSF {settings.psf.partition(':')[0]} is three-dimensional",
            "solve a z-stack as a volume, or choose a PSF for pictures such as airy",
            _AS_VOLUME if loaded.measurement.is_stack else Fix("Find the blur", {"psf": AUTO}),
        )
    found = []
    if settings.volume:
        found.append(Finding("The planes are summed, so they are not solved as a volume.", "warning", _AS_VOLUME))
    elif has_depth(loaded.measurement) and not settings.sum_slices:
        sentence = "This z-stack is solved slice by slice, so light from other planes stays where it is."
        found.append(Finding(sentence, "note", _AS_VOLUME))
    for name, noun in (("voxel_size", "voxel size"), ("offset", "camera's offset")):
        if getattr(settings, name) is not None:
            found.append(Finding(f"The {noun} is used only for a volume.", "warning", Fix("Drop it", {name: None})))
    return tuple(found)
