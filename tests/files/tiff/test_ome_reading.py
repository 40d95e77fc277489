import numpy as np
import pytest
import tifffile

from igkt_gui.errors import IgktError
from igkt_gui.files.readers import read
from igkt_gui.files.reading.side_files import listening
from igkt_gui.measurement import Axis, Optics

PLANES = np.random.default_rng(0).integers(1, 4000, (6, 5, 7)).astype(np.uint16)
same = np.testing.assert_array_equal


def ome(content, own="none"):
    return f'<OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06" UUID="urn:uuid:{own}">{content}</OME>'


def image(content, before="", width=7):
    sizes = f'SizeX="{width}" SizeY="5" SizeZ="1" SizeC="2" SizeT="3" PhysicalSizeX="0.1" PhysicalSizeY="0.2"'
    return f'<Image>{before}<Pixels DimensionOrder="XYCZT" {sizes}>{content}</Pixels></Image>'


def save(path, planes, xml):
    tifffile.imwrite(path, planes, description=xml, metadata=None, photometric="minisblack")
    return str(path)


@pytest.fixture(params=["every file", "t0.ome.tif", "all.companion.ome"])
def dataset(request, tmp_path):
    """A file for each time, with the XML in every file, in the first, or beside them."""
    entry = '<TiffData FirstT="{0}" PlaneCount="2"><UUID FileName="t{0}.ome.tif">urn:uuid:{0}</UUID></TiffData>'
    whole = image("".join(map(entry.format, range(3))))
    (tmp_path / "all.companion.ome").write_text(ome(whole))
    for time in range(3):
        name = f"t{time}.ome.tif"
        content = whole if request.param in ("every file", name) else f'<BinaryOnly MetadataFile="{request.param}"/>'
        save(tmp_path / name, PLANES[2 * time : 2 * time + 2], ome(content, time))
    return tmp_path


def test_any_file_reads_as_the_whole_dataset(dataset):
    members = set(dataset.glob("*.tif"))
    for member in members:
        found = read(str(member))
        same(found.values[:], PLANES)
        assert found.stack_axes == (Axis("time", 3), Axis("channel", 2))
        assert members <= set(found.files)


def test_a_missing_file_is_named(dataset):
    (dataset / "t2.ome.tif").unlink()
    with pytest.raises(IgktError, match=r"t2\.ome\.tif is missing"):
        read(str(dataset / "t1.ome.tif"))


def test_a_short_file_is_named(dataset):
    save(dataset / "t2.ome.tif", PLANES[0], "")
    with pytest.raises(IgktError, match=r"t2\.ome\.tif is truncated"):
        read(str(dataset / "t1.ome.tif"))


def test_files_are_declared_before_they_are_opened(dataset, monkeypatch):
    def open_declared(path, **options):
        assert path in declared
        return original(path, **options)

    declared, original = [dataset / "t1.ome.tif"], tifffile.TiffFile
    monkeypatch.setattr(tifffile, "TiffFile", open_declared)
    with listening(declared.append):
        same(read(str(declared[0])).values[:], PLANES)


def test_a_renamed_file_still_finds_itself(dataset):
    same(read(str((dataset / "t0.ome.tif").rename(dataset / "new.tif"))).values[:], PLANES)


def test_a_stopped_acquisition_is_never_padded(tmp_path):
    found = read(save(tmp_path / "a.tif", PLANES[:4], ome(image("<TiffData/>"))))
    same(found.values[:], PLANES[:4])
    assert found.axis("time").length == 2
    assert "4 of the 6" in found.findings[0].sentence


def test_a_stale_description_is_ignored_and_said(tmp_path):
    found = read(save(tmp_path / "a.tif", PLANES, ome(image("<TiffData/>", width=9))))
    same(found.values[:], PLANES)
    assert found.pixel_size is None
    assert "ignored" in found.findings[0].sentence


def test_optics_channels_and_times(tmp_path):
    lenses = (
        '<Instrument><Objective ID="a" LensNA="0.3"/><Objective ID="b" LensNA="1.2" Immersion="Water"/></Instrument>'
    )
    channels = (
        '<Channel Name="DAPI" EmissionWavelength="461" AcquisitionMode="WideField"/>'
        '<Channel Fluor="GFP" EmissionWavelength="0.51" EmissionWavelengthUnit="&#181;m" AcquisitionMode="WideField"/>'
    )
    times = "".join(f'<Plane TheT="{time}" DeltaT="{250 * time}" DeltaTUnit="ms"/>' for time in range(3))
    xml = ome(lenses + image(f"{channels}<TiffData/>{times}", '<ObjectiveSettings ID="b"/>'))
    found = read(save(tmp_path / "a.tif", PLANES, xml))
    assert found.optics == Optics(1.2, 1.333, (461, 510), False)
    assert found.stack_axes == (Axis("time", 3, 0.25, "s"), Axis("channel", 2, labels=("DAPI", "GFP")))
    assert [axis.spacing for axis in found.axes[2:]] == [0.2, 0.1]


def test_images_of_one_size_are_parts_with_their_own_calibration(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.ome.tif") as file:
        for number in range(2):
            file.write(PLANES[number], metadata={"PhysicalSizeX": 1 + number, "Name": f"well{number}"})
    assert read(str(tmp_path / "a.ome.tif")).parts == ("0", "1")
    for part in ("1", "well1"):
        found = read(f"{tmp_path / 'a.ome.tif'}::{part}")
        same(found.values, PLANES[1])
        assert found.pixel_size == 2
