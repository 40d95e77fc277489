"""DICOM pictures and multi-frame stacks, in the modality's units."""

import io
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.errors import IgktError
from igkt_gui.facts import note
from igkt_gui.files.formats.dicom_layout import frame_layout, group, numbers
from igkt_gui.files.reading.guards import MAX_VALUES, check_size, over_limit, truncated
from igkt_gui.files.reading.lazy import LazyStack
from igkt_gui.files.reading.parts import no_picture
from igkt_gui.files.reading.units import millimetres
from igkt_gui.measurement import Measurement

INVERTED_NOTE = "The file stores white as its lowest value (MONOCHROME1); the values are inverted, as viewers show it."
PADDING_NOTE = "The pixels that the file marks as padding are left out."
_DEFLATED = "1.2.840.10008.1.2.1.99"
# pydicom's own plug-ins for these are under the GPL or not installed.
_CODECS = {"51": "jpeg8", "57": "jpeg8", "70": "jpeg8", "80": "jpegls", "81": "jpegls"}


def read_header(path: Path, **options: Any) -> Any:
    import pydicom

    try:
        meta = pydicom.filereader.read_file_meta_info(path)
    except pydicom.errors.InvalidDicomError as error:
        raise ValueError("it lacks the DICM mark") from error
    if meta.TransferSyntaxUID == _DEFLATED:
        _check_deflated(path, 144 + meta.FileMetaInformationGroupLength)
    return pydicom.dcmread(path, defer_size=1 << 16, **options)


def read_dicom(path: Path, part: str | None = None) -> Measurement:
    header = read_header(path)
    if "Rows" not in header and "Image" not in header.file_meta.MediaStorageSOPClassUID.name:
        raise no_picture(path, "")
    if not any(name in header for name in ("PixelData", "FloatPixelData", "DoubleFloatPixelData")):
        raise truncated(path)
    count, kind = int(header.get("NumberOfFrames") or 1), header.PhotometricInterpretation
    shape, is_colour = (count, header.Rows, header.Columns), not kind.startswith("MONOCHROME")
    check_size(path, (*shape[1:], header.SamplesPerPixel))
    notes: tuple[str, ...] = (INVERTED_NOTE,) if kind == "MONOCHROME1" else ()

    def read(planes: range, rows: slice) -> Array:
        stored = [layout.order[plane] for plane in planes]
        frames = zip(stored, _stored(path, header, stored), strict=True)
        return np.stack([_shown(header, frame[rows].copy(), plane) for plane, frame in frames])

    values: Any = LazyStack(path, "DICOM", shape, read)
    layout = frame_layout(header, count)
    is_single = count == 1 or is_colour
    sample = read(range(1) if is_single else range(count - 1, count), slice(None))[0]  # a cut file lacks the last
    if is_colour and count > 1:
        notes = (f"Only the first of {count} colour pictures is read.",)
    if sample.dtype.kind == "f" and _padding(header) and np.isnan(sample).any():
        notes += (PADDING_NOTE,)
    bits = 8 * sample.itemsize if kind == "PALETTE COLOR" else header.get("BitsStored")
    white = float(2**bits - 1) if sample.dtype.kind == "u" else None
    found = Measurement.plain(
        path.name, sample if is_single else values, is_colour, white, findings=tuple(map(note, notes))
    )
    if not is_single:
        found = found.stacked_as(*layout.axes).with_findings(*layout.findings)
    measures = group(header, "PixelMeasuresSequence", 0)
    spacing = numbers(measures, "PixelSpacing") or numbers(header, "ImagerPixelSpacing") or (0.0,)
    return found.spaced("mm", y=millimetres(spacing[0], "mm"), x=millimetres(spacing[-1], "mm"))


def _check_deflated(path: Path, start: int) -> None:
    """pydicom inflates such a file whole, header and all."""
    inflater, size = zlib.decompressobj(-zlib.MAX_WBITS), 0
    with path.open("rb") as stream:
        stream.seek(start)
        while piece := stream.read(1 << 14):
            size += len(inflater.decompress(piece))
            if size > MAX_VALUES:
                raise over_limit(path, (size,))


def _stored(path: Path, header: Any, planes: Sequence[int]) -> Iterator[Array]:
    from pydicom.encaps import get_frame
    from pydicom.pixels import get_decoder, iter_pixels

    syntax, count = header.file_meta.TransferSyntaxUID, int(header.get("NumberOfFrames") or 1)
    codec = _CODECS.get(syntax.removeprefix("1.2.840.10008.1.2.4."))
    if codec:
        import imagecodecs

        for plane in planes:
            packed = get_frame(header.PixelData, plane, number_of_frames=count)
            shape = (header.Rows, header.Columns, 3)[: 2 + (header.SamplesPerPixel > 1)]
            # Decoding into an array of the header's size refuses a frame that claims more.
            frame = np.empty(shape, np.uint8 if header.BitsAllocated == 8 else np.uint16)
            getattr(imagecodecs, f"{codec}_decode")(packed, out=frame)
            spare = 8 * frame.itemsize - header.BitsStored
            yield (frame << spare).view(f"i{frame.itemsize}") >> spare if header.PixelRepresentation else frame
        return
    try:
        is_known = get_decoder(syntax).is_available
    except NotImplementedError:
        is_known = False
    if not is_known:
        raise IgktError(f"{path.name} is compressed as {syntax.name}", "export it uncompressed")
    for plane in planes if syntax.is_compressed and "RLE" not in syntax.name else ():
        _check_frame(path, get_frame(header.PixelData, plane, number_of_frames=count))
    yield from iter_pixels(header if syntax == _DEFLATED else path, indices=planes)


def _check_frame(path: Path, packed: bytes) -> None:
    """A compressed frame states a size of its own, which is the one that the decoder allocates."""
    from PIL import Image

    Image.MAX_IMAGE_PIXELS = None  # check_size is the limit, and says so in words
    with Image.open(io.BytesIO(packed), formats=("JPEG2000", "JPEG")) as image:
        check_size(path, (image.height, image.width))


def _padding(header: Any) -> tuple[float, float] | None:
    """The lowest and the highest stored value that stand for no measurement."""
    prefix = next((each for each in ("DoubleFloat", "Float") if f"{each}PixelData" in header), "")
    ends = numbers(header, f"{prefix}PixelPaddingValue")
    if not ends or header.SamplesPerPixel > 1:
        return None
    ends += numbers(header, f"{prefix}PixelPaddingRangeLimit")
    if not prefix:  # writers often give the value the wrong one of the signed and unsigned types
        shift = 2**15 if header.PixelRepresentation else 0
        ends = tuple((end + shift) % 2**16 - shift for end in ends)
    return min(ends), max(ends)


def _shown(header: Any, frame: Array, plane: int) -> Array:
    from pydicom.pixels import apply_color_lut

    if header.PhotometricInterpretation == "PALETTE COLOR":
        return apply_color_lut(frame, header)[..., :3]
    values, padding = _rescaled(header, frame, plane), _padding(header)
    if padding and (is_padding := (frame >= padding[0]) & (frame <= padding[1])).any():
        values = values.astype(np.result_type(values.dtype, np.float32))
        values[is_padding] = np.nan
    return values


def _rescaled(header: Any, frame: Array, plane: int) -> Array:
    from pydicom.pixels import apply_modality_lut

    if header.get("ModalityLUTSequence"):
        frame = apply_modality_lut(frame, header)
    if header.PhotometricInterpretation == "MONOCHROME1":
        frame = 2**header.BitsStored - 1 - frame if frame.dtype.kind == "u" else -1 - frame
    scaling = group(header, "PixelValueTransformationSequence", plane)
    slope, intercept = float(scaling.get("RescaleSlope") or 1), float(scaling.get("RescaleIntercept") or 0)
    return frame if (slope, intercept) == (1, 0) else frame * slope + intercept
