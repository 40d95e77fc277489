import os

import numpy as np
from scipy import fft

from igkt_gui.examples.scenes import draw_scene
from igkt_gui.examples.simulation import add_noise, blur_and_crop
from igkt_gui.kinds.blur.finding.search import find_blur
from igkt_gui.operators.threads import single_threaded_blas
from tests.benchmarks.common import kernel, timed, within
from tests.benchmarks.deblurring import lucy


def _shaken(height, width):
    tile = draw_scene("scene:harbour-grey", 512).values
    scene = np.pad(tile, ((0, height), (0, width)), "symmetric")[: height + 30, : width + 30]
    return add_noise(blur_and_crop(scene, kernel())[0], 0.01, 0)[0].astype(np.float32)


def _seconds(data):
    with single_threaded_blas():
        return timed(lambda: list(find_blur(data)), 2)[0]


def rows(folder):
    data = _shaken(1024, 1024)
    seconds = _seconds(data)
    with fft.set_workers(os.cpu_count()):
        peer = timed(lambda: lucy(data), 2)[0]
    yield within("Find the blur of 1024²", ("", seconds), ("scikit-image Richardson-Lucy, 30 rounds", peer), 5)
    yield within("Find the blur of 3000 × 4000", ("", _seconds(_shaken(3000, 4000))), ("1024²", seconds), 3)
