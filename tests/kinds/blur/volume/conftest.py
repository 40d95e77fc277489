import pytest

from tests.support.microscopes import gaussian_psf, recorded, specimen, volume_recipe, written


@pytest.fixture
def stack(tmp_path):
    """A recipe for counts under a compact PSF, with the counts and the truth."""
    counts, truth = recorded(specimen(), gaussian_psf())
    psf = written(tmp_path / "psf.tif", gaussian_psf())
    return volume_recipe(written(tmp_path / "stack.tif", counts), psf=psf), counts, truth
