"""The quality table and the gallery in docs/quality.md: python docs/tools/quality_figures.py DATA

DATA is the folder that holds reference/. Needs the `bench` extra.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import svmbir
from pages import DOCS, fill, table
from PIL import Image, ImageDraw, ImageFont
from skimage import restoration, transform

from igkt_gui.arrays import norm
from igkt_gui.gui.views.drawing.display import as_displayed
from igkt_gui.stages.records import Prepared
from igkt_gui.workflow.pipeline import Pipeline
from igkt_gui.workflow.recipe import Recipe, example_recipe

OURS = ("iGKT", "iGKT, refined")
PEERS = ("Our Wiener or FBP", "scikit-image FBP or Wiener *", "scikit-image Richardson-Lucy *", "svmbir")
SIDE = 240


def by_channel(restore, observed: np.ndarray, psf: np.ndarray, most_margin: int = 64) -> np.ndarray:
    """On a mirrored margin, since scikit-image's own edges would be an unfair handicap."""
    margin = min(len(psf), most_margin)
    planes = np.moveaxis(np.atleast_3d(observed), 2, 0)
    inside = tuple(slice(margin, margin + side) for side in observed.shape[:2])
    restored = [restore(np.pad(plane, margin, "symmetric"))[inside] for plane in planes]
    return np.dstack(restored).reshape(observed.shape)


def blur_peers(prepared: Prepared) -> dict[str, np.ndarray]:
    psf = prepared.psf.trimmed()
    reach = max(*psf.centre, *(side - 1 - at for side, at in zip(psf.shape, psf.centre, strict=True)))
    kernel = np.pad(
        psf.values, [(reach - at, reach + at + 1 - side) for side, at in zip(psf.shape, psf.centre, strict=True)]
    )
    scale = prepared.observed.max()
    observed = prepared.observed / scale
    filtered = [
        scale
        * by_channel(lambda plane, b=b: restoration.wiener(plane, kernel, b, clip=False), observed, kernel, margin)
        for b in np.logspace(-5, 2, 22)
        for margin in (1, 64)  # a dark frame is better off without one
    ]
    tries = [
        scale
        * by_channel(
            lambda plane, n=n: restoration.richardson_lucy(plane, kernel, n, clip=False), observed.clip(1e-6), kernel
        )
        for n in (10, 20, 40, 80, 160, 320)
    ]
    return {
        name: min(candidates, key=lambda found: norm(found - prepared.truth))
        for name, candidates in ((PEERS[1], filtered), (PEERS[2], tries))
    }


def scan_peers(prepared: Prepared, cache: str) -> dict[str, np.ndarray]:
    from scipy.ndimage import shift

    geometry, sinogram = prepared.geometry, prepared.problem.data
    angles, size = np.array(geometry.angles), geometry.size
    # scikit-image turns about pixel n // 2 and column n // 2; resampling the views puts it on our grid.
    half = size // 2 - (size - 1) / 2
    moves = geometry.detectors // 2 - geometry.axis - half * (np.cos(np.radians(angles)) - np.sin(np.radians(angles)))
    moved = np.array([shift(view, move) for view, move in zip(sinogram, moves, strict=True)])
    fbp = transform.iradon(moved.T, angles, size, "shepp-logan", "cubic", circle=False)
    model_based = svmbir.recon(
        sinogram[:, None],
        np.radians(-angles - 90),
        num_rows=size,
        num_cols=size,
        roi_radius=size,
        center_offset=geometry.axis - (geometry.detectors - 1) / 2,
        svmbir_lib_path=cache,
        verbose=0,
    )[0]
    # Its axes differ from ours; of the eight orientations, take the one that agrees with FBP.
    turned = [np.rot90(each, turns) for each in (model_based, model_based.T) for turns in range(4)]
    return {PEERS[1]: fbp, PEERS[3]: min(turned, key=lambda found: norm(found - fbp))}


def everyone(recipe: Recipe, cache: str) -> tuple[Prepared, dict[str, np.ndarray]]:
    pipeline = Pipeline()
    plain = pipeline.solve(recipe)
    prepared = plain.prepared
    baseline = pipeline.solve(recipe.changed(method="wiener" if prepared.loaded.kind == "blur" else "fbp"))
    found = {
        OURS[0]: plain.picture,
        OURS[1]: pipeline.solve(recipe.changed(refine="auto")).picture,
        PEERS[0]: baseline.picture,
    }
    return prepared, found | (blur_peers(prepared) if prepared.loaded.kind == "blur" else scan_peers(prepared, cache))


def cases(data: Path, scratch: Path) -> dict[str, Recipe]:
    found = {}
    for name in ("speckle", "shake", "motion", "tomography"):
        folder = data / "reference" / name
        recipe = Recipe(str(folder / "observed.npy"), truth=str(folder / "truth.npy"))
        blur = {"kind": "blur", "psf": str(folder / "psf.npy"), "psf_center": (127, 127)}
        found[f"reference {name}"] = recipe.changed(
            **{"kind": "tomography", "size": 256} if name == "tomography" else blur
        )
    photo = data / "reference" / "photo"
    found["reference photo"] = Recipe(
        str(photo / "observed.png"), truth=str(photo / "truth.png"), psf=str(photo / "psf.png")
    )
    generated = {
        "harbour, shaken": example_recipe("harbour").changed(scene_size=280, psf="shake:size=13"),
        "planet, speckle": example_recipe("speckle").changed(same_model=False, scene_size=320),
        "gear, 40 views": example_recipe("gear").changed(scene_size=240, views=40),
        "waves, defocus, 3 % noise": Recipe("scene:waves", kind="blur", simulate=True, psf="defocus", noise_level=0.03),
    }
    for number, (name, simulation) in enumerate(generated.items()):  # through files, so that δ is not known
        prepared = Pipeline().solve(simulation.changed(steps=1)).prepared
        for part in ("observed", "truth"):
            np.save(scratch / f"{part}{number}.npy", getattr(prepared, part))
        paths = {"source": str(scratch / f"observed{number}.npy"), "truth": str(scratch / f"truth{number}.npy")}
        found[name] = Recipe(**paths, kind=simulation.kind, psf=simulation.psf, size=len(prepared.truth))
    return found


def gallery(rows: list[dict[str, np.ndarray]]) -> Image.Image:
    sheet = Image.new("RGB", (len(rows[0]) * (SIDE + 4), len(rows) * (SIDE + 24)), "white")
    for down, pictures in enumerate(rows):
        for across, (title, picture) in enumerate(pictures.items()):
            shown = Image.fromarray(as_displayed(picture, (0, max(1, 0.9 * picture.max() * (across == 0))), "grey"))
            corner = across * (SIDE + 4), down * (SIDE + 24)
            sheet.paste(shown.resize((SIDE, SIDE), Image.Resampling.LANCZOS), (corner[0], corner[1] + 20))
            ImageDraw.Draw(sheet).text((corner[0] + 2, corner[1] + 3), title, "black", ImageFont.load_default(13))
    return sheet


def main(data: Path, scratch: Path) -> None:
    rows, shown, losses = [], [], []
    for name, recipe in cases(data, scratch).items():
        prepared, found = everyone(recipe, str(scratch))
        errors = {method: norm(picture - prepared.truth) / norm(prepared.truth) for method, picture in found.items()}
        best, peer = min(errors, key=errors.get), min((each for each in errors if each in PEERS[1:]), key=errors.get)
        cells = {method: f"**{error:.3f}**" if method == best else f"{error:.3f}" for method, error in errors.items()}
        rows.append((name, *(cells.get(method, "") for method in (*OURS, *PEERS))))
        for ours in OURS:
            winners = [each.removesuffix(" *") for each in PEERS if errors.get(each, np.inf) < errors[ours]]
            losses += [(ours, name, ", ".join(winners))] * bool(winners)
        if not name.startswith(("reference", "waves")):
            chosen = {f"{method.removesuffix(' *')}  {errors[method]:.3f}": found[method] for method in (peer, *OURS)}
            shown.append({name.capitalize(): prepared.observed, **chosen, "Truth": prepared.truth})
    fill("quality.md", "errors", table(("Relative error", *OURS, *(each.replace("*", "\\*") for each in PEERS)), rows))
    fill("quality.md", "losses", table(("Method", "Case", "Beaten by"), sorted(losses, reverse=True)))
    gallery(shown).save(DOCS / "images" / "gallery.jpg", quality=88)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]).resolve(), Path(folder))
