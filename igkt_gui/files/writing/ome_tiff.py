"""OME-TIFF by the 2016-06 schema, with the optics, for which tifffile's own XML has no place."""

import math
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from igkt_gui.facts import Finding
from igkt_gui.files.formats.tiff.ome_xml import IMMERSIONS, OWN_NAMESPACE
from igkt_gui.files.writing.encoding import Encoding, description
from igkt_gui.files.writing.precision import viewable_type
from igkt_gui.files.writing.tiff import hyperstack, in_centimetres, ome_sizes, write_pages
from igkt_gui.measurement import Axis, Measurement, Optics

_SCHEMA = "http://www.openmicroscopy.org/Schemas/OME/2016-06"
_MODES = {True: "LaserScanningConfocalMicroscopy", False: "WideField", None: None}


def write_ome_tiff(path: Path, output: Measurement, encoding: Encoding) -> list[Finding]:
    stack, findings = hyperstack(output)
    dtype = viewable_type(output, encoding.is_exact)
    if dtype.kind != "f" or dtype.itemsize > 8:
        dtype = np.dtype(np.float64)
        findings.append(Finding("The values were rounded to double precision, the widest type that OME has."))
    xml = b'<?xml version="1.0" encoding="UTF-8"?>' + tostring(_described(output, stack, dtype))
    write_pages(
        path, output, stack.values(), dtype, description=xml, metadata=None, ome=False, **in_centimetres(output)
    )
    return findings


def _add(parent: Element, tag: str, **attributes: Any) -> Element:
    return SubElement(parent, tag, {name: str(value) for name, value in attributes.items() if value is not None})


def _described(output: Measurement, stack: dict[str, Axis], dtype: np.dtype) -> Element:
    root, optics = Element("OME", xmlns=_SCHEMA, Creator="iGKT"), output.optics or Optics()
    index = optics.immersion_index
    if has_objective := bool(optics.numerical_aperture or index):
        medium = next((name for name, usual in IMMERSIONS.items() if index and abs(index - usual) < 0.02), None)
        instrument = _add(root, "Instrument", ID="Instrument:0")
        _add(instrument, "Objective", ID="Objective:0", LensNA=optics.numerical_aperture, Immersion=medium)
    image = _add(root, "Image", ID="Image:0")
    if output.provenance:
        _add(image, "Description").text = description(output)
    if has_objective:
        _add(image, "InstrumentRef", ID="Instrument:0")
        _add(image, "ObjectiveSettings", ID="Objective:0", RefractiveIndex=index)
    sizes = ome_sizes(output, stack)
    angular = {key: value for key, value in sizes.items() if sizes[key.removesuffix("Unit") + "Unit"] == "arcsec"}
    _add_pixels(image, output, stack, dtype, {key: value for key, value in sizes.items() if key not in angular})
    if angular:
        _add(image, "AnnotationRef", ID="Annotation:0")
        annotations = _add(root, "StructuredAnnotations")
        entries = _add(_add(annotations, "MapAnnotation", ID="Annotation:0", Namespace=OWN_NAMESPACE), "Value")
        for key, value in angular.items():
            _add(entries, "M", K=key).text = str(value)
    return root


def _add_pixels(
    image: Element, output: Measurement, stack: dict[str, Axis], dtype: np.dtype, sizes: dict[str, Any]
) -> None:
    optics, samples = output.optics or Optics(), 3 if output.colour else 1
    lengths = {code: axis.length for code, axis in reversed(stack.items())}
    lengths |= {code: 1 for code in "ZCT" if code not in lengths}
    height, width = (1, *output.values.shape)[-2 - output.colour :][:2]
    pixels = _add(
        image,
        "Pixels",
        ID="Pixels:0",
        DimensionOrder="XY" + "".join(lengths),
        Type="float" if dtype == np.float32 else "double",
        Interleaved="true" if output.colour else None,
        SizeX=width,
        SizeY=height,
        SizeZ=lengths["Z"],
        SizeC=lengths["C"] * samples,
        SizeT=lengths["T"],
        **sizes,
    )
    labels = stack["C"].labels if "C" in stack else output.channel_names()
    # Wavelengths of another number of channels cannot be told apart.
    wavelengths = optics.wavelengths if len(optics.wavelengths) == lengths["C"] else ()
    for number in range(lengths["C"]):
        _add(
            pixels,
            "Channel",
            ID=f"Channel:0:{number}",
            Name="".join(filter(str.isprintable, labels[number])) if labels else None,
            SamplesPerPixel=samples,
            EmissionWavelength=wavelengths[number] if wavelengths else None,
            AcquisitionMode=_MODES[optics.is_confocal],
        )
    _add(pixels, "TiffData", IFD=0, PlaneCount=math.prod(lengths.values()))
