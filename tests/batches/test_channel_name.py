import numpy as np
import pytest
import tifffile

from igkt_gui.files.readers import read


@pytest.mark.parametrize(("axes", "shape"), [("CYX", (2, 24, 24)), ("ZCYX", (2, 2, 24, 24))])
def test_one_chosen_channel_keeps_its_name(igkt, tmp_path, axes, shape):
    values = np.random.default_rng(0).poisson(100, shape).astype(np.uint16)
    tifffile.imwrite(tmp_path / "cells.ome.tif", values, metadata={"axes": axes, "Channel": {"Name": ["DAPI", "GFP"]}})
    igkt("deblur", "cells.ome.tif", "--channel", 1, "--psf", "gaussian:sigma=1", "--steps", 2, "-o", "sharp.tif")
    assert read(str(tmp_path / "sharp.tif")).provenance["channel"] == "GFP"
