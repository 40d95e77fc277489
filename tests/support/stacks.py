"""Small files with several axes, or with side files."""

import mrcfile
import numpy as np
import tifffile

from tests.support.problems import blurred, scanned


def hyperstack(path):
    """T 2, Z 3, C 2; each plane is one picture times a number that says where it stands."""
    levels = 1 + np.add.outer(np.add.outer([0, 100], [0, 10, 20]), [0, 1])
    values = np.float32(levels[..., None, None] * blurred(size=44)[0])
    described = {"axes": "TZCYX", "spacing": 0.5, "unit": "um"}
    tifffile.imwrite(path, values, imagej=True, resolution=(10, 10), metadata=described)
    return values


def tilt_series(path, angles=np.arange(-90.0, 90, 6)):  # noqa: B008
    """Two rows, with the angles in a list beside them."""
    sinogram, truth = scanned(32, angles)
    with mrcfile.new(path, np.float32(np.stack([sinogram, sinogram], axis=1))) as file:
        file.voxel_size = 2
    np.savetxt(path.with_suffix(".tlt"), angles)
    return truth
