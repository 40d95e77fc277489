import numpy as np
import pytest
from astropy.visualization import ZScaleInterval

from igkt_gui.gui.views.pictures.levels import find_limits


@pytest.mark.parametrize("bright_share", [0, 0.02, 0.15])
def test_zscale_agrees_with_astropy(bright_share):
    random = np.random.default_rng(0)
    sky = random.normal(200, 10, (25, 40)) + (random.random((25, 40)) < bright_share) * random.exponential(
        900, (25, 40)
    )
    assert find_limits(sky, "zscale") == pytest.approx(ZScaleInterval().get_limits(sky), abs=1)


@pytest.mark.parametrize("values", [np.zeros((40, 40)), np.full((1, 2), np.nan), np.eye(50), np.eye(2)])
def test_zscale_of_next_to_nothing_still_has_a_range(values):
    low, high = find_limits(values, "zscale")
    assert low < high
