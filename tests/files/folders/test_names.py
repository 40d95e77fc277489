import numpy as np
import pytest
import tifffile

from igkt_gui.files.readers import read
from igkt_gui.kinds.scan.view_angles import listed_angles, view_angles
from igkt_gui.stages.cache import Cache
from igkt_gui.workflow.recipe import Recipe

close = np.testing.assert_allclose
GOLDEN = np.round(np.arange(24) * 111.246118 % 180, 3)


def fill(folder, names):
    for number, name in enumerate(names):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        tifffile.imwrite(folder / f"{name}.tif", np.full((2, 6), number, np.uint16))
    return read(str(folder))


@pytest.mark.parametrize(
    ("pattern", "angles"),
    [
        ("a_{angle}_{number:03}", GOLDEN),
        ("TS_01_{number:03}_{angle}", np.array([3.0 * ((n + 1) // 2) * (-1) ** n for n in range(21)])),
        ("a{angle:g}deg", np.arange(-40, 41, 10)),
        ("a-angle-{angle:g}", np.arange(0, 180, 22.5)),
        ("proj_{angle}", np.arange(0, 360, 7.5)),
    ],
)
def test_angles_in_names(tmp_path, pattern, angles):
    found = fill(tmp_path, [pattern.format(angle=angle, number=number) for number, angle in enumerate(angles)])
    close(found.values[:, 0, 0], range(len(angles)))
    close(found.scan.angles, angles)


@pytest.mark.parametrize(
    "pattern", ["tilt_{number}", "z{half}_{number}", "a_{half}s_{number}", "a_{half}", "a_90deg_{number}", "{half}degC"]
)
def test_other_numbers_are_no_angles(tmp_path, pattern):
    assert fill(tmp_path, [pattern.format(half=number * 4.5, number=number) for number in range(40)]).scan is None


@pytest.mark.parametrize("listed", [GOLDEN, np.sort(GOLDEN), np.radians(GOLDEN), np.arange(24) * 111.246118, "0:180"])
def test_a_list_meets_the_right_views_in_either_order(tmp_path, listed):
    found = fill(tmp_path / "scan", [f"a_{angle}_{number}" for number, angle in enumerate(GOLDEN)])
    if not isinstance(listed, str):
        np.savetxt(tmp_path / "list.txt", listed)
    settings = Recipe(kind="tomography", angles=listed if isinstance(listed, str) else str(tmp_path / "list.txt"))
    angles = view_angles(settings, listed_angles(settings, found, Cache()), 24, None)
    close(angles.degrees % 180, GOLDEN[angles.order], atol=8 if isinstance(listed, str) else 1e-3)


def test_stray_frames_are_left_out_and_said(tmp_path):
    found = fill(tmp_path, ["a", *(f"a_{number}" for number in range(1, 12)), "a_180deg", "overview"])
    close(found.values[:, 0, 0], range(12))
    assert [(each.severity, "a_180deg.tif, overview.tif" in each.sentence) for each in found.findings] == [
        ("warning", True)
    ]
    assert read(f"{tmp_path}::all").values.shape[0] == 14


@pytest.mark.parametrize(
    "names",
    [
        ["red", "green", "white", "dark"],
        [f"rat{number}_{kind}_matter" for number in range(9) for kind in ("grey", "white")],
        [f"pos{number}_{kind}" for number in range(9) for kind in ("gfp", "dapi", "bright")],
    ],
)
def test_role_words_outside_a_scan(tmp_path, names):
    found = fill(tmp_path, names)
    assert (found.values.shape[0], found.scan) == (len(names), None)


def test_a_specimen_in_the_next_folder_is_no_flat(tmp_path):
    found = fill(tmp_path, [f"{kind}_matter/{number}" for kind in ("grey", "white") for number in range(4)])
    assert (found.scan, found.parts) == (None, ("grey_matter", "white_matter"))
    close(read(f"{tmp_path}::white_matter").values[:, 0, 0], range(4, 8))


@pytest.mark.parametrize("stem", ["", "oak_", "white_oak_"])
def test_flats_and_darks_need_no_angle_list(tmp_path, stem):
    found = fill(tmp_path, [*(f"{stem}{number}" for number in range(6)), f"{stem}ob_1", f"{stem}ob_2", f"{stem}dark"])
    assert [found.values.shape[0], found.scan.flats.shape[0], found.scan.darks.shape[0]] == [6, 2, 1]


@pytest.mark.parametrize(("stray", "is_scan"), [("s_180deg", True), ("s_180degC", False), ("overview", False)])
def test_a_turned_reference_frame_shows_a_scan(tmp_path, stray, is_scan):
    assert (fill(tmp_path, [*(f"s_{number:03}" for number in range(12)), stray]).scan is not None) == is_scan
