import gc
import weakref

import numpy as np

from igkt_gui.session.cuts import Cut, digest, index_at, share_of


def test_a_cut_keeps_its_identity_but_not_its_volume():
    volume = np.arange(24.0).reshape(2, 3, 4).copy()
    cut, alive = Cut(0, 0.9).of(volume), weakref.ref(volume)
    assert Cut(0, 0.6).of(volume) is cut
    np.testing.assert_array_equal(cut, volume[1])
    del volume
    gc.collect()
    assert alive() is None


def test_a_binned_copy_is_cut_at_the_same_place():
    assert [index_at(share_of(index, 12), 4) for index in range(12)] == [index // 3 for index in range(12)]


def test_a_small_bead_counts_in_the_levels():
    volume = np.zeros((100, 64, 64))
    volume[3:5, 10:20, 10:20], volume[0, 0, :2] = 7, (np.nan, -1)
    assert (np.nanpercentile(digest(volume), 99.9), np.nanmin(digest(volume))) == (7, -1)
