import errno

import numpy as np
import pytest

from igkt_gui.errors import IgktError
from igkt_gui.files.readers import read
from igkt_gui.files.writers import write
from igkt_gui.measurement import Measurement

VALUES = np.linspace(-20, 300, 6 * 7 * 3).reshape(6, 7, 3)


@pytest.mark.parametrize("name", ["out.npy", "out.TIF"])
@pytest.mark.parametrize("colour", [False, True])
def test_float_formats_keep_the_values(tmp_path, name, colour):
    values = VALUES if colour else VALUES.reshape(3, 6, 7)
    assert write(tmp_path / name, Measurement.plain("", values, colour, 255)) == []
    found = read(str(tmp_path / name))
    np.testing.assert_allclose(found.values[:], values, rtol=1e-6)
    assert found.colour == colour


@pytest.mark.parametrize("name", ["out.tif", "out.ome.tif", "out.h5", "out.fits"])
def test_detail_on_a_huge_offset_survives(tmp_path, name):
    values = 1e7 + VALUES[..., 0] / 300
    write(tmp_path / name, Measurement.plain("", values, False, None))
    np.testing.assert_allclose(read(str(tmp_path / name)).values[:], values, rtol=0, atol=1e-4)


def test_png_keeps_the_inputs_scale_and_reports_clipping(tmp_path):
    (warning,) = write(tmp_path / "out.png", Measurement.plain("", VALUES, True, 255))
    assert warning.sentence.startswith("Clipped")
    np.testing.assert_array_equal(read(str(tmp_path / "out.png")).values, np.clip(np.rint(VALUES), 0, 255))


def test_a_dim_16_bit_picture_stays_dim(tmp_path):
    assert write(tmp_path / "out.png", Measurement.plain("", VALUES + 20, True, 65535)) == []
    assert read(str(tmp_path / "out.png")).values.max() == 320


def test_data_with_no_white_are_scaled_and_the_range_reported(tmp_path):
    (warning,) = write(tmp_path / "out.png", Measurement.plain("", VALUES, True))
    assert "from -20 to 300" in warning.sentence
    assert read(str(tmp_path / "out.png")).values.max() == 65535


def test_a_failed_write_leaves_the_earlier_file_whole(tmp_path, monkeypatch):
    def fill_the_disk(stream, header):
        stream.write(b"half")
        raise OSError(errno.ENOSPC, "full")

    (tmp_path / "out.npy").write_bytes(b"earlier")
    monkeypatch.setattr(np.lib.format, "write_array_header_1_0", fill_the_disk)
    with pytest.raises(IgktError, match="No space left"):
        write(tmp_path / "out.npy", Measurement.plain("", VALUES, True))
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [("out.npy", b"earlier")]
