"""The calibration, channels and optics in OME-XML, of any year's schema."""

from xml.etree.ElementTree import Element

import numpy as np

from igkt_gui.files.formats.tiff.flavours import ome_spacings
from igkt_gui.files.formats.tiff.pages import Stated
from igkt_gui.files.reading.provenance import provenance_in
from igkt_gui.files.reading.units import millimetres, positive
from igkt_gui.measurement import Optics

IMMERSIONS = {"Air": 1.0, "Water": 1.333, "WaterDipping": 1.333, "Glycerol": 1.47, "Oil": 1.515}
OWN_NAMESPACE = "igkt/spacing"
"""Of the annotation that holds a pixel size in a unit that OME lacks."""


def stated_for(root: Element, image: Element, pixels: Element) -> Stated:
    linked = {link.get("ID") for link in image.findall("{*}AnnotationRef")}
    own = {
        entry.get("K", ""): entry.text
        for annotation in root.findall("{*}StructuredAnnotations/{*}MapAnnotation")
        if annotation.get("Namespace") == OWN_NAMESPACE and annotation.get("ID") in linked
        for entry in annotation.findall("{*}Value/{*}M")
    }
    channels = pixels.findall("{*}Channel")
    names = tuple(channel.get("Name") or channel.get("Fluor") or "" for channel in channels)
    return Stated(
        {"time": _interval(pixels)} | ome_spacings(pixels.attrib | own),
        tuple(name or str(number) for number, name in enumerate(names)) if any(names) else (),
        _optics(root, image, channels),
        provenance_in(image.findtext("{*}Description")),
    )


def _interval(pixels: Element) -> tuple[float | None, str]:
    """From the times at which the first plane of each frame was taken."""
    planes = [
        plane
        for plane in pixels.findall("{*}Plane[@DeltaT]")
        if plane.get("TheZ", "0") == plane.get("TheC", "0") == "0"
    ]
    times = sorted(positive(plane.get("DeltaT")) or 0.0 for plane in planes)
    return (float(np.median(np.diff(times))), planes[0].get("DeltaTUnit", "s")) if len(times) > 1 else (None, "s")


def _optics(root: Element, image: Element, channels: list[Element]) -> Optics | None:
    settings: dict[str, str] = next((each.attrib for each in image.findall("{*}ObjectiveSettings")), {})
    objectives = [each.attrib for each in root.findall("{*}Instrument/{*}Objective")]
    used = [each for each in objectives if each.get("ID") == settings.get("ID")] or objectives
    objective = used[0] if len(used) == 1 else {}
    wavelengths = tuple(map(_emission, channels))
    modes = {channel.get("AcquisitionMode", "") for channel in channels}
    is_confocal = bool(modes) and all("Confocal" in mode for mode in modes)
    optics = Optics(
        positive(objective.get("LensNA")),
        positive(settings.get("RefractiveIndex")) or IMMERSIONS.get(objective.get("Immersion", "")),
        wavelengths if any(wavelengths) else (),
        False if modes == {"WideField"} else is_confocal or None,
    )
    return None if optics == Optics() else optics


def _emission(channel: Element) -> float | None:
    length = millimetres(positive(channel.get("EmissionWavelength")), channel.get("EmissionWavelengthUnit", "nm"))
    return round(1e6 * length, 6) if length else None
