import numpy as np
import pytest
import tifffile

import igkt_gui
from igkt_gui.errors import IgktError
from igkt_gui.files.folders.reader import Folders
from igkt_gui.files.readers import read
from igkt_gui.kinds.scan.geometry.sense import turns_the_other_way

close = np.testing.assert_allclose
NIKON = {
    "Name": "gear 2",
    "SrcToObject": 50,
    "SrcToDetector": 200,
    "DetectorPixelsX": 8,
    "DetectorPixelSizeX": 0.2,
    "DetectorPixelSizeY": 0.4,
    "Projections": 6,
    "InitialAngle": 10,
    "AngularStep": 60,
    "WhiteLevel": 60000,
}
SKYSCAN = {
    "Filename Prefix": "jaw~01",
    "Filename Index Length": 4,
    "Number of Files": "   6",
    "Image Pixel Size (um)": 10,
    "Object to Source (mm)": 50,
    "Camera to Source (mm)": 200,
    "Rotation Step (deg)": 0.5,
}


def write(path, keys, pattern=None, numbers=(), encoding="utf-8"):
    path.write_text("[Section]\r\n" + "".join(f"{key}={value}\r\n" for key, value in keys.items()), encoding)
    for number in numbers:
        tifffile.imwrite(path.with_name(pattern.format(number)), np.full((2, 8), number, np.uint16))
    return path


def nikon(folder, numbers=range(1, 7), **keys):
    return write(folder / "gear 2.xtekct", NIKON | keys, "gear 2_{:04}.tif", numbers)


def opened(header):
    return Folders(lambda path, part: read(str(path)), lambda path: "TIFF" * (path.suffix == ".tif")).read_header(
        header
    )


def warnings(found):
    return " ".join(finding.sentence for finding in found.findings if finding.severity == "warning")


def test_nikon_geometry_from_the_folder_or_the_header(tmp_path):
    header = nikon(tmp_path, ObjectOffsetX=0.05)
    for found in (read(str(tmp_path)), opened(header)):
        close(found.scan.angles, -10 - 60 * np.arange(6))
        close(found.scan.flats[:, 1], np.full((1, 8), 60000))
        assert (found.scan.distances, found.scan.axis, found.scan.signal) == ((50, 200), 4.5, "transmission")
        assert [axis.spacing for axis in found.axes] == [None, 0.4, 0.2]
        assert not warnings(found)
    assert header in read(str(tmp_path)).files
    assert tmp_path / "gear 2.ang" in read(str(tmp_path)).absent


def test_nikon_angle_files_and_a_lost_projection(tmp_path):
    nikon(tmp_path, (2, 3, 5, 6))
    rows = "".join(f"{number}\t{number**2},5\t0\n" for number in range(1, 7))
    (tmp_path / "_CTDATA.TXT").write_text(f"Projections\tFrames\n6\t1\nProjection\tAngle(deg)\tTime(s)\n{rows}")
    found = read(str(tmp_path))
    close(found.scan.angles, [-4.5, -9.5, -25.5, -36.5])
    assert "lacks 2" in warnings(found)
    (tmp_path / "gear 2.ang").write_text("Proj\tAngle(deg)\n" + "".join(f"{n}:\t-00{n}.0\n" for n in range(1, 7)))
    close(read(str(tmp_path)).scan.angles, [-2, -3, -5, -6])
    (tmp_path / "gear 2.ang").write_text("Proj\tAngle(deg)\n1: 0\n")
    assert "gear 2.ang has 1 readable angle for 6 projections" in warnings(read(str(tmp_path)))


def test_nikon_binned_pictures_and_a_closing_frame(tmp_path):
    nikon(tmp_path, range(1, 8), DetectorPixelsX=16)
    found = read(str(tmp_path))
    assert (found.values.shape[0], found.pixel_size) == (6, 0.4)
    assert "binned by 2" in warnings(found)
    assert "gear 2_0007.tif" in warnings(found)


def test_bad_headers_are_named(tmp_path):
    header = nikon(tmp_path, ())
    for attempt in (lambda: read(str(tmp_path)), lambda: opened(header)):
        with pytest.raises(IgktError, match=r"projections \(gear 2_0001.tif and so on\) are not with it"):
            attempt()
    with pytest.raises(IgktError, match="'far' where SrcToObject needs a number"):
        opened(nikon(tmp_path, SrcToObject="far"))
    with pytest.raises(IgktError, match="not the log of a SkyScan scan"):
        opened(write(tmp_path / "build.log", {"result": "ok"}))


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_skyscan_without_its_extra_pictures(tmp_path, encoding):
    write(tmp_path / "jaw~01.log", SKYSCAN | {"User": "Jürgen"}, "jaw~01{:04}.tif", range(6), encoding)
    write(tmp_path / "jaw~01_rec.log", SKYSCAN, "jaw~01_rec{:04}.tif", range(9))
    tifffile.imwrite(tmp_path / "jaw~01_arc.tif", np.ones((5, 5), np.uint16))
    found = read(str(tmp_path))
    close(found.values[:, 0, 0], range(6))
    close(found.scan.angles, 0.5 * np.arange(6))
    close(found.pixel_size, 0.04)
    assert (found.scan.angles_are_degrees, found.scan.distances, found.parts) == (True, (50, 200), ())
    assert not warnings(found)


def test_skyscan_connected_scans_are_parts_and_slices_are_no_scan(tmp_path):
    write(tmp_path / "jaw~01.log", SKYSCAN | {"Rotation Direction": "CW"}, "jaw~01{:04}.tif", range(6))
    write(tmp_path / "jaw~00.log", SKYSCAN | {"Filename Prefix": "jaw~00"}, "jaw~00{:04}.tif", range(6))
    assert read(str(tmp_path)).parts == ("jaw~00", "jaw~01")
    close(read(f"{tmp_path}::jaw~01").scan.angles, -0.5 * np.arange(6))
    (tmp_path / "rec").mkdir()
    write(tmp_path / "rec/jaw~01_rec.log", SKYSCAN, "jaw~01_rec{:04}.tif", range(6))
    assert read(str(tmp_path / "rec")).scan is None


def discs(degrees, source):
    """Exact line integrals through two discs, for 48 columns with the axis at 24.3."""
    gamma = np.arctan((np.arange(48) - 24.3) / source)
    theta, offset = np.radians(degrees)[:, None] - gamma, (np.arange(48) - 24.3) * np.cos(gamma)
    return sum(
        0.05 * np.sqrt(np.maximum(radius**2 - (x * np.cos(theta) + y * np.sin(theta) - offset) ** 2, 0))
        for x, y, radius in ((10, 6, 6), (-6, -9, 4))
    )


@pytest.mark.parametrize(("source", "turned"), [(90, (False, True)), (1e5, (False, False))])
def test_only_a_real_fan_tells_the_sense(source, turned):
    degrees = np.arange(0, 360, 4.0)
    sinogram = discs(degrees, source) + np.random.default_rng(0).normal(0, 0.003, (90, 48))
    assert tuple(turns_the_other_way(sinogram, sense * degrees, source) for sense in (1, -1)) == turned


@pytest.mark.parametrize("sense", [1, -1])
def test_a_nikon_scan_is_solved_whichever_way_it_turned(tmp_path, sense):
    keys = {"DetectorPixelsX": 48, "DetectorPixelSizeX": 200 / 90, "Projections": 90, "AngularStep": 4}
    nikon(tmp_path, (), InitialAngle=0, **keys)
    for number, view in enumerate(discs(sense * np.arange(0, 360, 4.0), 90), 1):
        tifffile.imwrite(tmp_path / f"gear 2_{number:04}.tif", np.tile(60000 * np.exp(-view), (2, 1)))
    image = igkt_gui.reconstruct(str(tmp_path), kind="tomography", slice=0).x
    close(image[16:20, 32:36].mean(), 0.025 / (50 / 90), rtol=0.1)
    assert image[28:32, 32:36].mean() < 0.005
