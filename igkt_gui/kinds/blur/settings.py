"""The settings of a blur."""

from dataclasses import dataclass

from igkt_gui.kinds.blur.packing import unpacked
from igkt_gui.operators.boundaries import BOUNDARIES
from igkt_gui.operators.psf_models import MODELS, is_model, parse_model
from igkt_gui.operators.volume.optics import OPTICAL_MODELS, is_optical, parse_optical
from igkt_gui.prepare.regions import Region
from igkt_gui.settings.allowed import Allowed
from igkt_gui.settings.data import PictureSettings
from igkt_gui.settings.declaration import SWITCH, setting

_STARTS = {"data": "The observation", "denoised": "The observation, denoised", "zero": "Zero, as in the paper"}
AUTO = "auto"
BEADS = "beads"
"""The mean of the beads that are found in the stack itself."""
PLAIN_PSF = "gaussian:sigma=1.5"
"""What a simulation blurs with unless told, and what older projects hold where no PSF was given."""


def is_file(psf: str) -> bool:
    return psf != AUTO and not is_model(psf) and not needs_volume(psf)


def needs_volume(psf: str) -> bool:
    return psf == BEADS or is_optical(psf)


@dataclass(frozen=True)
class BlurSettings(PictureSettings):
    psf: str = setting(
        AUTO,
        Allowed("The PSF", str),
        "Kind of blur",
        "The point spread function (PSF): auto to find it from the picture, a file, or a model such as "
        f"gaussian:sigma=2 ({', '.join(MODELS)}). For a volume: auto for the file's optics, a stack, {BEADS}, or "
        f"{' or '.join(OPTICAL_MODELS)}, as in widefield:na=1.45,wavelength=461,index=1.512.",
        stage="psf",
        group="blur",
        is_previewed=True,
        fallback=f"auto; {PLAIN_PSF} in a simulation",
        names_file=is_file,
        check=lambda psf: parse_optical(psf) if is_optical(psf) else is_model(psf) and parse_model(psf),
    )
    volume: bool = setting(
        False,
        Allowed("Volume", bool),
        "Solve in three dimensions",
        "Take a z-stack as one volume, so that light from other planes is put back where it came from.",
        stage="prepared",
        group="blur",
    )
    voxel_size: tuple[float, float, float] | None = setting(
        None,
        Allowed("The voxel's size", tuple, low=3, high=3, holds_lengths=True),
        "Voxel size",
        "Along z, y and x, in µm.",
        stage="prepared",
        group="blur",
        metavar="Z,Y,X",
        fallback="the file's",
    )
    offset: float | None = setting(
        None,
        Allowed("The camera's offset", float),
        "Camera offset",
        "What the detector reads in the dark. It is subtracted from a volume before anything else.",
        stage="prepared",
        group="blur",
        metavar="LEVEL",
        fallback="guessed from the noise",
    )
    psf_size: int | None = setting(
        None,
        Allowed("The blur's greatest width", int, low=3, high=501),
        "Widest blur",
        "A bound on the width of the blur that is sought, in pixels.",
        stage="search",
        group="blur",
        metavar="N",
        fallback="found",
    )
    psf_region: Region | None = setting(
        None,
        Allowed("The part that matters", tuple, low=4, high=4),
        "Point at",
        "Find the blur in this rectangle, where it differs across the picture.",
        stage="search",
        group="blur",
        metavar="TOP,LEFT,H,W",
    )
    psf_streak: tuple[int, int, int, int] | None = setting(
        None,
        Allowed("The streak", tuple, low=4, high=4),
        "Streak",
        "Draw along the trail that one point has left, from end to end, as a hint to the search.",
        stage="search",
        group="blur",
        metavar="ROW,COL,ROW,COL",
    )
    found_psf: str | None = setting(
        None,
        Allowed("The found blur", str),
        "Found blur",
        "A blur that was found before, as a project or a copied command holds it. With auto, it replaces the search.",
        stage="found",
        group="blur",
        metavar="TEXT",
        check=unpacked,
        is_held=True,
    )
    psf_center: tuple[int, int] | None = setting(
        None,
        Allowed("The PSF's centre", tuple, low=2, high=2),
        "Centre",
        "The 0-based row and column of the centre, in the PSF as stored. Moving it shifts the result.",
        stage="psf",
        group="blur",
        metavar="ROW,COL",
        fallback="guessed",
        is_previewed=True,
    )
    stars: tuple[tuple[int, int], ...] = setting(
        (),
        Allowed("A star's position", list),
        "Pick stars",
        "Isolated stars or beads, in the PSF's file or else in the picture; their mean becomes the PSF.",
        stage="psf",
        group="blur",
        flag="--star",
        metavar="ROW,COL",
    )
    star_radius: int = setting(
        12,
        Allowed("The stars' radius", int, low=2, high=200),
        "Star radius",
        "How far round each star is taken. It should hold the star's wings and none of its neighbours.",
        stage="psf",
        group="blur",
        metavar="R",
        is_previewed=True,
    )
    star_slice: int | None = setting(
        None,
        Allowed("The stars' slice", int, low=0),
        "Stars' slice",
        "The slice of a stack that shows the stars.",
        stage="psf",
        group="blur",
        metavar="N",
        fallback="each its own",
    )
    psf_background: str = setting(
        "auto",
        Allowed("Removing the PSF's background", str, {**SWITCH, "on": "Remove", "off": "Keep"}),
        "Background",
        "Remove the camera's offset or the sky, on which a measured PSF often sits.",
        stage="psf",
        group="blur",
    )
    psf_rotation: float = setting(
        0.0,
        Allowed("The PSF's rotation", float, low=-360, high=360),
        "Rotate",
        "Turn the PSF anticlockwise by this many degrees.",
        stage="psf",
        group="blur",
        metavar="DEGREES",
        is_previewed=True,
    )
    psf_radius: int | None = setting(
        None,
        Allowed("The PSF's radius", int, low=0),
        "Crop to radius",
        "Leave out what lies farther from the PSF's centre.",
        stage="psf",
        group="blur",
        metavar="R",
        is_previewed=True,
    )
    flip_psf: bool = setting(
        False,
        Allowed("Flip", bool),
        "Flip the PSF",
        "Turn the PSF by 180°, for one stored as a correlation kernel. Try it if the result is worse than the data.",
        stage="psf",
        group="blur",
    )
    boundary: str | None = setting(
        None,
        Allowed("The boundary", str, BOUNDARIES),
        "Boundary",
        "What the scene is taken to do past the frame. Unknown solves for it, and rings least.",
        stage="prepared",
        group="blur",
        fallback="unknown; reflective for iAT",
        is_held=True,
    )
    start: str | None = setting(
        None,
        Allowed("The start", str, _STARTS),
        "Start from",
        "The first guess, which the solver then corrects.",
        stage="prepared",
        group="blur",
        fallback="data; denoised where the noise is over 1.5 %",
        is_held=True,
    )
    balance: float | None = setting(
        None,
        Allowed("The Wiener balance", float, low=1e-30, high=1e30),
        "Wiener balance",
        "More is smoother.",
        stage="wiener",
        group="baselines",
        fallback="automatic",
    )
    rounds: int | None = setting(
        None,
        Allowed("The number of rounds", int, low=1, high=100_000),
        "R-L rounds",
        "Rounds of Richardson-Lucy. More are sharper and noisier.",
        stage="richardson-lucy",
        group="baselines",
        fallback="--iterations, else automatic",
    )

    @property
    def finds_psf(self) -> bool:
        return self.psf == AUTO and not (self.stars or self.simulate)

    @property
    def named_psf(self) -> str:
        """The model or file, for a recipe that does not find its own."""
        return PLAIN_PSF if self.psf == AUTO else self.psf
