import h5py
import numpy as np
import pytest

from igkt_gui.errors import IgktError
from igkt_gui.files.readers import read
from igkt_gui.files.reading.side_files import listening
from tests.files.samples import write_hdf5

same = np.testing.assert_array_equal
FRAMES = np.arange(1.0, 6 * 5 * 7 + 1).reshape(6, 5, 7)


def write_virtual(path, sources, frames=6):
    layout = h5py.VirtualLayout((frames, 5, 7), float)
    count = 6 // len(sources)
    for index, (file, name) in enumerate(sources):
        layout[index * count : (index + 1) * count] = h5py.VirtualSource(str(file), name, (count, 5, 7))
    with h5py.File(path, "w") as file:
        file.create_virtual_dataset("data", layout)


def refused(path, words):
    with pytest.raises(IgktError, match=words):
        read(str(path))


def test_nested_links_are_relative_to_their_own_file(tmp_path):
    (tmp_path / "raw").mkdir()
    write_hdf5(tmp_path / "raw/white.h5", {"exchange/data": FRAMES + 1})
    write_hdf5(tmp_path / "white.h5", {"exchange/data": FRAMES + 2})
    write_hdf5(tmp_path / "raw/index.h5", {"w": h5py.ExternalLink("white.h5", "/exchange/data")})
    write_hdf5(
        tmp_path / "a.h5", {"exchange/data": FRAMES, "exchange/data_white": h5py.ExternalLink("raw/index.h5", "w")}
    )
    found = read(str(tmp_path / "a.h5"))
    same(found.scan.flats[:], FRAMES + 1)
    assert set(found.files) == {tmp_path / name for name in ("a.h5", "raw/index.h5", "raw/white.h5")}
    (tmp_path / "raw/white.h5").unlink()
    refused(tmp_path / "a.h5", "white.h5, which is missing")


def test_a_stale_full_path_is_found_by_its_name(tmp_path):
    write_hdf5(tmp_path / "frames.h5", {"f": FRAMES})
    write_hdf5(tmp_path / "a.h5", {"data": h5py.ExternalLink(r"D:\beam\frames.h5", "f")})
    write_virtual(tmp_path / "b.h5", [(tmp_path / "gone/frames.h5", "f")])
    for name in ("a.h5", "b.h5"):
        same(read(str(tmp_path / name)).values[:], FRAMES)
    write_virtual(tmp_path / "c.h5", [(tmp_path / folder / "half.h5", "f") for folder in ("one", "two")])
    write_hdf5(tmp_path / "half.h5", {"f": FRAMES[:3]})
    refused(tmp_path / "c.h5", "missing")


def test_virtual_sources_never_read_as_zeros(tmp_path):
    write_hdf5(tmp_path / "one.h5", {"f": FRAMES[:3]})
    write_virtual(tmp_path / "inner.h5", [("one.h5", "f"), ("two.h5", "f")])
    write_virtual(tmp_path / "outer.h5", [("inner.h5", "data")])
    refused(tmp_path / "outer.h5", "two.h5, which is missing")
    write_hdf5(tmp_path / "two.h5", {"other": FRAMES[3:]})
    refused(tmp_path / "outer.h5", "missing from two.h5")
    write_hdf5(tmp_path / "two.h5", {"f": FRAMES[4:]})
    refused(tmp_path / "outer.h5", "fewer values")
    write_hdf5(tmp_path / "two.h5", {"f": FRAMES[3:]})
    found = read(str(tmp_path / "outer.h5"))
    same(found.values[:], FRAMES)
    assert len(found.files) == 4
    write_virtual(tmp_path / "short.h5", [("inner.h5", "data")], frames=7)
    assert "no source for 35 values" in read(str(tmp_path / "short.h5")).findings[0].sentence
    (tmp_path / "two.h5").unlink()
    with pytest.raises(IgktError, match="missing"):
        found.values[:]


def test_other_broken_links_are_said(tmp_path):
    links = {"log": h5py.ExternalLink("log.h5", "x"), "a": h5py.SoftLink("/b"), "b": h5py.SoftLink("/a")}
    write_hdf5(tmp_path / "a.h5", {"picture": FRAMES} | links)
    assert any("log.h5" in finding.sentence for finding in read(str(tmp_path / "a.h5")).findings)
    write_hdf5(tmp_path / "b.h5", {"mask": FRAMES[0], "entry/data/data_000001": h5py.ExternalLink("one.h5", "x")})
    refused(tmp_path / "b.h5", "one.h5, which is missing")


def test_a_listener_can_refuse_a_link(tmp_path):
    def refuse(path):
        raise IgktError(f"{path.name} is not allowed", "allow it")

    write_hdf5(tmp_path / "frames.h5", {"f": FRAMES})
    write_hdf5(tmp_path / "a.h5", {"picture": FRAMES, "more": h5py.ExternalLink("frames.h5", "f")})
    write_virtual(tmp_path / "b.h5", [("frames.h5", "f")])
    with listening(refuse):
        for name in ("a.h5", "b.h5"):
            refused(tmp_path / name, "frames.h5 is not allowed")


@pytest.mark.parametrize("values", [FRAMES, FRAMES[0]])
def test_raw_storage_stays_in_the_folder(tmp_path, values):
    folder = tmp_path / "sent"
    folder.mkdir()
    for name, raw in (("in.h5", "values.raw"), ("out.h5", "../values.raw")):
        values.tofile(folder / raw)
        with h5py.File(folder / name, "w") as file:
            file.create_dataset("f", values.shape, float, external=[(raw, 0, values.nbytes)])
            file["again"] = h5py.SoftLink("/f")
    found = read(str(folder / "in.h5"))
    same(found.values[:], values)
    assert folder / "values.raw" in found.files
    refused(folder / "out.h5", "outside its own folder")
    if values.ndim == 3:
        write_virtual(folder / "view.h5", [("in.h5", "f")])
        refused(folder / "view.h5", "cannot reach")
        write_virtual(folder / "view.h5", [("out.h5", "f")])
        refused(folder / "view.h5", "outside its own folder")
    values[:1].tofile(folder / "values.raw")
    refused(folder / "in.h5", "truncated")


def test_plug_in_filters(tmp_path):
    import hdf5plugin

    with h5py.File(tmp_path / "a.h5", "w") as file:
        file.create_dataset("f", data=FRAMES, **hdf5plugin.Bitshuffle())
    same(read(str(tmp_path / "a.h5")).values[:], FRAMES)


def test_a_detectors_own_file(data):
    values = read(str(data / "vendor/h5_bitshuffle_lz4.h5")).values[:]
    assert (values.shape, np.sum(values == 2**32 - 1)) == ((2167, 2070), 251_302)


def test_a_numbered_series_of_sources(tmp_path):
    endless = h5py.h5s.UNLIMITED
    space = h5py.h5s.create_simple((0, 5, 7), (endless, 5, 7))
    space.select_hyperslab((0, 0, 0), (endless, 1, 1), (3, 1, 1), (3, 5, 7))
    settings = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    settings.set_virtual(space, b"part%b.h5", b"f", h5py.h5s.create_simple((3, 5, 7)))
    with h5py.File(tmp_path / "a.h5", "w") as file:
        h5py.h5d.create(file.id, b"data", h5py.h5t.NATIVE_DOUBLE, space, dcpl=settings)
    for index in (0, 1):
        write_hdf5(tmp_path / f"part{index}.h5", {"f": FRAMES[3 * index : 3 * index + 3]})
    found = read(str(tmp_path / "a.h5"))
    same(found.values[:], FRAMES)
    assert (len(found.files), found.absent) == (3, (tmp_path / "part2.h5",))
