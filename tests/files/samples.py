"""Small files in each format, written by the format's own library where there is one."""

import h5py
import numpy as np
import pydicom
from scipy import sparse

RANDOM = np.random.default_rng(1)
GREY = RANDOM.integers(0, 4096, (12, 17)).astype(np.uint16)
STACK = RANDOM.integers(0, 4096, (5, 12, 17)).astype(np.uint16)
SPARSE = sparse.csc_array(np.where(GREY > 3000, GREY, 0.0))


def write_dicom(path, array, kind="MONOCHROME2", **tags):
    dataset = pydicom.Dataset()
    dataset.SOPClassUID, dataset.SOPInstanceUID = pydicom.uid.CTImageStorage, "1.2.3"
    dataset.set_pixel_data(array, kind, min(12, 8 * array.itemsize))
    dataset.update(tags)
    dataset.save_as(path, enforce_file_format=True)
    return dataset


def write_hdf5(path, datasets):
    with h5py.File(path, "w") as file:
        for name, array in datasets.items():
            file[name] = array


def write_mat73(path, variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            if sparse.issparse(value):
                for field, array in (("data", value.data), ("ir", value.indices), ("jc", value.indptr)):
                    file[f"{name}/{field}"] = array if field == "data" else array.astype(np.uint64)
                file[name].attrs["MATLAB_sparse"] = value.shape[0]
            elif isinstance(value, str):
                file[name] = np.array([[ord(char)] for char in value], np.uint16)
            else:
                file[name] = np.atleast_2d(value).T
            file[name].attrs["MATLAB_class"] = np.bytes_("char" if isinstance(value, str) else "double")
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM")
