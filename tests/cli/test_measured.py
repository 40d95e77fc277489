"""Each real data set, with no more given than its file cannot tell."""

import imageio.v3 as iio
import numpy as np
import pytest
from scipy import io, sparse
from scipy.signal import find_peaks
from skimage.filters import threshold_otsu

from igkt_gui.files.readers import read
from igkt_gui.operators.blur import Blur
from igkt_gui.operators.psf_models import model_psf
from tests.support.problems import dense, ill_posed, relative_error, scene


@pytest.mark.parametrize(
    ("words", "axis"),
    [
        (("tooth/tooth.h5", "--row", 0), 295.8),
        (("neutron360/sinogram_360_neutron_image.tif",), 244.9),
        (("diamond_stack", "--row", 70), 85.8),
    ],
)
def test_the_axis_is_found(igkt, data, words, axis):
    report = igkt("ct", data / "measured" / words[0], *words[1:], "--steps", 6, "-o", "out.npy")
    assert report["axis"] == pytest.approx(axis, abs=0.5)
    assert not any("doubtful" in warning for warning in report["warnings"])
    assert np.isfinite(np.load("out.npy")).all()


def test_the_limited_fan_scan_lines_up_with_its_truth(igkt, data):
    folder = data / "measured" / "htc2022"
    report = igkt("ct", folder / "htc2022_ta_sparse_example.mat", "--size", 512, "-o", "out.npy")
    found, truth = (
        np.load("out.npy"),
        np.atleast_3d(iio.imread(folder / "htc2022_ta_full_recon_fbp_seg.png"))[..., 0] > 0,
    )
    assert np.corrcoef((found > threshold_otsu(found)).ravel(), truth.ravel())[0, 1] >= 0.62
    assert report["pixel_size"] == pytest.approx(0.14832, rel=1e-4)


@pytest.mark.parametrize("psf", ["psf.tif", "Bead_Image1_crop.tif"])
def test_the_confocal_lines_come_apart(igkt, data, psf):
    folder = data / "measured" / "confocal"
    target = folder / "DeconvolutionSampleVerticalGrid1AU-crop.tif"
    igkt("deblur", target, "--sum", "--psf", folder / psf, "-o", "out.npy")

    def dip_between_the_middle_pair(picture):
        across = picture.mean(axis=0)
        peaks, _ = find_peaks(across, prominence=0.1 * np.ptp(across))
        peaks = np.sort(peaks[np.argsort(across[peaks])[-4:]])
        return across[peaks[1:3]].min() - across[peaks[1] : peaks[2]].min()

    observed = read(str(target)).values[:].sum(axis=0)
    assert dip_between_the_middle_pair(np.load("out.npy")) > 2.5 * dip_between_the_middle_pair(observed)


@pytest.mark.parametrize(
    ("picture", "psf"),
    [
        ("subaru/Cut_HSC.fits", "subaru/PSF_HSC.fits"),
        ("hubble_wfc3/abell_2744_dwarf_galaxy_f105w.fits.gz", "hubble_wfc3/f105w_psf.fits.gz"),
    ],
)
def test_sky_pictures_sharpen_and_keep_their_flux(igkt, data, picture, psf):
    igkt("deblur", data / "measured" / picture, "--psf", data / "measured" / psf, "-o", "out.npy")
    found, observed = np.load("out.npy"), read(str(data / "measured" / picture)).values[:]
    assert found.shape == observed.shape
    assert found.max() > 1.15 * observed.max()
    assert found.sum() == pytest.approx(observed.sum(), rel=0.1)


@pytest.mark.parametrize("name", ["T.mat", "T.npz", "T.mtx"])
def test_a_matrix_of_my_own(igkt, name):
    matrix, x, y, _ = ill_posed(120, 90)
    {
        "mat": lambda: io.savemat(name, {"A": matrix}),
        "npz": lambda: sparse.save_npz(name, sparse.csr_array(matrix)),
        "mtx": lambda: io.mmwrite(name, matrix),
    }[name[2:]]()
    np.savetxt("y.txt", y)
    igkt("matrix", "y.txt", "--matrix", name, "-o", "x.npy")
    assert relative_error(np.load("x.npy"), x) < 0.25
    assert "90 columns" in igkt("matrix", "y.txt", "--matrix", name, "--shape", "9,9", "-o", "x.npy", fails=True)


def test_a_matlab_problem_stacked_by_columns_in_one_file(igkt):
    truth, blur = scene("planet", 24)[:, 2:22], Blur(model_psf("shake:size=3"), (20, 24), "zero")
    matrix = sparse.csc_array(dense(blur.forward, (20, 24)).round(12))
    io.savemat("problem.mat", {"A": matrix, "b": matrix @ truth.ravel("F")[:, None]})
    igkt("matrix", "problem.mat", "--shape", "24,20", "--column-major", "--delta", 1e-4, "-o", "x.npy")
    assert relative_error(np.load("x.npy"), truth) < 0.1
