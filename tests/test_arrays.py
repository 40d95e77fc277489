import numpy as np
import pytest

from igkt_gui.arrays import median


@pytest.mark.parametrize("shape", [(1,), (2,), (7,), (6, 5)])
def test_the_quick_median_is_numpys(shape):
    values = np.random.default_rng(0).standard_normal(shape)
    assert median(values) == np.median(values)
