"""Every setting, changed on a pipeline that has already run, gives what a new pipeline gives."""

import h5py
import numpy as np
import pytest
import tifffile

from igkt_gui.operators.psf_models import model_psf
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import SETTINGS, Recipe
from igkt_gui.workflow.reconstruction import Reconstruction
from tests.support.problems import blurred, ill_posed, scanned, streaked

BLUR = {"source": "stack.npy", "kind": "blur", "steps": 5, "psf": "shake:size=4"}
OPTICS = "widefield:na=1,wavelength=500,index=1.33"
STARS = {**BLUR, "source": "stars.npy", "stars": [(12, 12)], "star_radius": 6}
SCAN = {"source": "scan.h5", "steps": 4}
SINOGRAM = {"source": "sinogram.npy", "kind": "tomography", "steps": 4}
FAN = {**SCAN, "source_distance": 200, "detector_distance": 300}
CONE = {"source": "cone.npy", "kind": "tomography", "source_distance": 30, "detector_distance": 45}
SIMULATED = {"source": "scene:gear", "scene_size": 32, "simulate": True, "steps": 4, "boundary": "reflective"}
MATRIX = {"source": "y.npy", "kind": "matrix", "matrix": "T.npy", "steps": 5}
MODEL_ERROR = {**MATRIX, "rule": "model-error", "h": 1e-3, "truth": "x.npy"}
SHARED = {"sum_slices": True, "slice": 0, "region": (2, 3, 24, 25), "noise_region": (0, 0, 6, 6), "pixel_size": 0.5}
SHARED |= {"poisson": True, "precondition": "on", "precision": "double", "simulate": True}
CASES = {
    "blur": (
        BLUR,
        {**SHARED, "source": "stars.npy", "kind": "tomography", "truth": "plane.npy", "noise_map": "plane.npy"}
        | {"mask": "mask.npy", "saturation": 0.8, "psf": "psf.npy", "psf_center": (2, 3), "psf_rotation": 30}
        | {"psf_radius": 1, "flip_psf": True, "boundary": "periodic", "start": "zero", "method": "iat"}
        | {"compare": "wiener", "steps": 3, "iterations": 2, "rule": "gcv", "sharpness": 1, "delta": 0.05}
        | {"basis": "replayed", "refine": "tv", "colour": "on"},
    ),
    "found": (
        {"source": "shaken.npy", "kind": "blur", "steps": 3},
        {"psf_size": 5, "psf_region": (0, 0, 64, 64), "psf_streak": (30, 30, 50, 30), "found_psf": "none"},
    ),
    "preconditioned": (
        {**BLUR, "precondition": "on"},
        {"noise_region": (0, 0, 6, 6), "mask": "mask.npy", "compare": "unpreconditioned", "precondition": "off"},
    ),
    "held": (
        {**SCAN, "precondition": "on", "scene_level": 1.0, "scene_fall": 2.0},
        {"scene_level": 0.01, "scene_fall": 1.0},
    ),
    "faulty": ({**BLUR, "source": "hot.npy"}, {"outliers": "off"}),
    "hyperstack": ({**BLUR, "source": "tc.tif"}, {"rows": "0:1", "time": 0, "channel": 0, "sum_slices": True}),
    "volume": (
        {**BLUR, "source": "stars.npy", "volume": True, "psf": OPTICS, "voxel_size": (0.5, 0.2, 0.2), "psf_radius": 5},
        {
            "voxel_size": (0.4, 0.2, 0.2),
            "offset": 2.0,
            "psf": "point.npy",
            "psf_radius": 3,
            "rows": "0:2",
            "poisson": True,
        }
        | {"region": (2, 3, 24, 25), "noise_region": (0, 0, 6, 6), "mask": "mask.npy", "noise_map": "plane.npy"}
        | {"saturation": 9.0, "truth": "stack.npy", "boundary": "zero", "start": "data", "precondition": "on"}
        | {"simulate": True, "precision": "double", "method": "richardson-lucy"},
    ),
    "z-stack": ({**BLUR, "source": "stars.npy", "psf": "point.npy"}, {"volume": True}),
    "stars": (STARS, {"stars": [(26, 26)], "star_radius": 4, "star_slice": 0, "psf_background": "off"}),
    "refined": ({**BLUR, "refine": "tv"}, {"refine_strength": 1, "refine_weight": 0.01, "refine": "nonnegative"}),
    "wiener": ({**BLUR, "method": "wiener"}, {"balance": 0.3, "boundary": "periodic", "poisson": True}),
    "lucy": ({**BLUR, "method": "richardson-lucy"}, {"rounds": 3, "delta": 2.0, "start": "zero"}),
    "scan": (
        SCAN,
        {**SHARED, "angles": "0:170", "reverse": True, "axis": 17.2, "size": 24, "signal": "attenuation"}
        | {"rings": "on", "extend": "on", "binning": 2, "projector": "exact", "truth": "slice.npy", "hardening": 0.2}
        | {"noise_map": "sinogram.npy", "saturation": 999.0},
    ),
    "turned": ({"source": "stack.npy", "kind": "tomography", "steps": 2}, {"axis_direction": "horizontal"}),
    "sinogram": (SINOGRAM, {"transpose": True, "endpoint": True, "angles": "angles.txt"}),
    "listed": ({**SINOGRAM, "angles": "longer.txt", "first_angle": 0}, {"first_angle": 2}),
    "fan": (FAN, {"beam": "parallel", "source_distance": 150, "detector_distance": 400, "pixel_size": 2}),
    "cone": (
        {**CONE, "beam": "cone", "steps": 2},
        {"axis": 9.0, "axis_tilt": 2.0, "centre_row": 2.0, "hardening": 0.3, "binning": 2}
        | {"rows": "1:4", "slice": 2, "size": 12, "reverse": True, "rings": "on", "extend": "on", "poisson": True}
        | {"beam": "fan", "detector_distance": 70, "method": "fdk", "saturation": 999.0, "precision": "double"},
    ),
    "open beam": ({**CONE, "method": "fbp"}, {"finds_cone": False}),
    "fbp": ({**SCAN, "method": "fbp"}, {"fbp_filter": "hann", "cutoff": 0.5}),
    "simulated blur": (SIMULATED, {"scene_size": 40, "noise_level": 0.05, "seed": 3, "same_model": True}),
    "simulated scan": (
        {**SIMULATED, "kind": "tomography", "views": 20},
        {"views": 12, "noise_level": 0.05, "seed": 3, "same_model": True, "angles": "0:90", "projector": "exact"},
    ),
    "matrix": (MATRIX, {"matrix": "other.npy", "solution_shape": (4, 5), "truth": "x.npy"}),
    "shaped": ({**MATRIX, "solution_shape": (4, 5)}, {"column_major": True}),
    "fixed": ({**MATRIX, "rule": "fixed", "alpha": 0.1}, {"alpha": 0.01}),
    "noise": ({**MATRIX, "rule": "noise"}, {"tau": 2}),
    "model error": (MODEL_ERROR, {"h": 2e-3, "solution_norm": 9.0, "use_true_norm": False, "noise_factor": 1.5}),
    "own norm": ({**MODEL_ERROR, "use_true_norm": False}, {"norm_factor": 2}),
}


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plane, sinogram = blurred(size=52)[0][:40, :40], scanned(32, np.arange(0, 180, 6.0))
    stars = np.full((3, 40, 40), 5.0) + np.random.default_rng(0).normal(0, 0.01, (3, 40, 40))
    for index, (at, sigma) in enumerate([(12, 1.0), (12, 1.4), (12, 1.8)] + [(26, 2.0)] * 3):
        stars[index % 3] += 9 * np.exp(-np.sum((np.indices((40, 40)) - at) ** 2, axis=0) / (2 * sigma**2))
    matrix, x, y, _ = ill_posed(30, 20)
    arrays = {"stack": np.stack([plane.T, plane, plane[::-1]]), "stars": stars, "plane": plane + 1, "mask": np.eye(40)}
    arrays["cone"] = 1000 * np.exp(-0.05 * scanned(20, np.arange(0, 360, 60.0))[0][:, None] * np.hanning(14)[:, None])
    arrays["point"] = np.multiply.outer([1, 3, 1], model_psf("gaussian:sigma=1").values)
    arrays["shaken"] = streaked(96)
    arrays["hot"] = stars[2] + 50 * (np.arange(1600).reshape(40, 40) == 230)
    arrays |= {"psf": model_psf("airy").values, "sinogram": sinogram[0] + 1, "slice": sinogram[1]}
    for name, values in (arrays | {"T": matrix, "other": 2 * matrix, "x": x, "y": y}).items():
        np.save(name, values)
    tifffile.imwrite(
        "tc.tif", np.float32([[plane, plane.T], [plane[::-1], 1 - plane]]), imagej=True, metadata={"axes": "TCYX"}
    )
    np.savetxt("angles.txt", np.arange(30) * 5.0)
    np.savetxt("longer.txt", np.arange(33) * 6.0)
    with h5py.File("scan.h5", "w") as file:
        file["exchange/data"] = 1000 * np.exp(-sinogram[0][:, None] * [[0.02], [0.04], [0.05]])
        file["exchange/data_white"] = np.full((1, 3, 32), 1000.0)
        file["exchange/theta"] = np.arange(0, 180, 6.0)


def outcome(pipeline, recipe):
    """All that a user can see of each method's result."""
    results = [event for event in pipeline.results(recipe) if isinstance(event, Reconstruction)]
    return [
        (each.picture.tolist(), each.report.as_dict() | {"seconds": 0}, each.prepared.facts, each.prepared.axes)
        for each in results
    ]


def test_every_setting_is_tried():
    of_batches = {"block_memory"}
    assert {name for _, changes in CASES.values() for name in changes} == SETTINGS.keys() - of_batches


@pytest.mark.parametrize("case", CASES)
def test_a_warm_pipeline_gives_a_cold_ones_result(files, case):
    base, changes = CASES[case]
    recipe, warm = Recipe(**base), Pipeline()
    unchanged = outcome(warm, recipe)
    for name, value in changes.items():
        changed = recipe.changed(**{name: value})
        found = outcome(warm, changed)
        assert found != unchanged, name
        assert found == outcome(Pipeline(), changed), name
        assert outcome(warm, recipe) == unchanged, f"{name}, taken back"
