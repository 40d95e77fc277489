import numpy as np
import pytest
import tifffile

from igkt_gui.workflow.pipeline import Pipeline
from tests.support.microscopes import scaled_error, solved, volume_recipe


@pytest.mark.slow
def test_pollen_beats_richardson_lucy_at_its_best(data):
    folder = data / "volumes" / "pollen"
    result = solved(volume_recipe(folder / "pollen_poisson_noise_blurred.tif", psf=str(folder / "pollen_psf.tif")))
    assert scaled_error(result.volume, tifffile.imread(folder / "pollen.tif")) <= 0.295
    assert result.report.verdict == "good"


def test_the_bead_is_hollow(data):
    folder = data / "volumes" / "bead"
    result = solved(volume_recipe(folder / "data.tif", psf=str(folder / "kernel.tif")))
    plane = result.volume[25]
    assert abs(plane[31:33, 31:33].mean()) < 0.3 * plane.max()
    assert result.report.verdict == "good"


@pytest.mark.slow
def test_the_nucleus_is_sharper_along_z(data):
    def haze(volume):
        profile = volume[:, 90:140, 35:70].mean(axis=(1, 2))
        return np.r_[profile[:4], profile[-4:]].mean() / profile.max()

    optics = {"psf": "widefield:na=1.45,wavelength=461,index=1.512", "voxel_size": (0.3, 0.13, 0.13)}
    result = solved(volume_recipe(data / "volumes" / "nucleus" / "dapi_001.tif", **optics))
    assert haze(result.volume) < 0.7 * haze(result.prepared.observed_volume)
    assert result.report.verdict == "good"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "axes", "optics"),
    [
        ("czi_celldivision_tzc.czi", (3, 2, 5, 170, 240), [("widefield", 1.2, 568), ("widefield", 1.2, 517)]),
        ("nd2_cluster_tzc.nd2", (3, 2, 10, 31, 38), [("confocal", 0.95, 525), ("confocal", 0.95, 700)]),
    ],
)
def test_a_makers_file_needs_nothing_typed(data, igkt, name, axes, optics):
    source = data / "vendor" / name
    igkt("deblur", source, "--volume", "-o", "out.npy")
    stack = np.load("out.npy").reshape(axes)
    for channel, stated in enumerate(optics):
        result = Pipeline().solve(volume_recipe(source, channel=channel, time=2))
        microscope = result.prepared.microscope
        assert (microscope.name, microscope.na, microscope.wavelength) == stated
        np.testing.assert_allclose(stack[2, channel], result.volume, atol=1e-3 * result.volume.max())
