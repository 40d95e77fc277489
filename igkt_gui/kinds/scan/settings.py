"""The settings of a scan."""

from dataclasses import dataclass

from igkt_gui.kinds.scan.fbp import FILTERS
from igkt_gui.kinds.scan.geometry.angles import parse_range
from igkt_gui.kinds.scan.values.attenuation import SIGNALS
from igkt_gui.operators.projectors import PROJECTORS
from igkt_gui.settings.allowed import Allowed
from igkt_gui.settings.data import PictureSettings
from igkt_gui.settings.declaration import POSITIVE, SWITCH, setting

_DISTANCE = "In the unit of the pixel size, or in detector columns if that is not known."


@dataclass(frozen=True)
class ScanSettings(PictureSettings):
    views: int = setting(
        180,
        Allowed("The number of views", int, low=1, high=10_000),
        "Views",
        "How many directions the simulated scan looks from. Fewer views give streaks.",
        stage="prepared",
        group="simulation",
    )
    angles: str | None = setting(
        None,
        Allowed("The angles", str),
        "Angles",
        "START:STOP in degrees, or the path of a text file.",
        stage="angles",
        group="scan",
        fallback="the file's own, else guessed",
        names_file=lambda angles: not parse_range(angles),
        check=parse_range,
    )
    endpoint: bool = setting(
        False,
        Allowed("Endpoint", bool),
        "The last view is at STOP",
        "Otherwise it is one step short of it.",
        stage="angles",
        group="scan",
    )
    first_angle: int | None = setting(
        None,
        Allowed("The number of angles to skip", int, low=0),
        "Angles to skip",
        "For a list that is longer than the scan.",
        stage="angles",
        group="scan",
        metavar="N",
    )
    reverse: bool = setting(
        False,
        Allowed("Reverse", bool),
        "Turn the other way",
        "Mirrors a parallel scan. In a fan beam the wrong way also smears it.",
        stage="angles",
        group="scan",
    )
    axis: float | None = setting(
        None,
        Allowed("The axis", float),
        "Rotation axis",
        "The 0-based detector column under the rotation axis. A wrong one doubles the edges.",
        stage="prepared",
        group="scan",
        fallback="auto",
        is_held=True,
        is_previewed=True,
    )
    axis_direction: str | None = setting(
        None,
        Allowed("The axis's direction", str, {"vertical": "Vertical", "horizontal": "Horizontal"}),
        "Axis runs",
        "In a stack of projections. If it is horizontal, their columns are the slices and their rows the detector.",
        stage="prepared",
        group="scan",
        fallback="found from the views",
    )
    axis_tilt: float | None = setting(
        None,
        Allowed("The axis's tilt", float, low=-20, high=20),
        "Axis tilt",
        "In a cone beam: degrees from the detector's columns, positive if the axis's column grows with the row.",
        stage="prepared",
        group="scan",
        metavar="DEGREES",
        fallback="found from the views",
        is_held=True,
        is_previewed=True,
    )
    centre_row: float | None = setting(
        None,
        Allowed("The central ray's row", float, low=-1e5, high=1e5),
        "Central row",
        "In a cone beam: the 0-based detector row that lies level with the source.",
        stage="prepared",
        group="scan",
        metavar="ROW",
        fallback="the middle one",
        is_previewed=True,
    )
    size: int | None = setting(
        None,
        Allowed("The slice's size", int, low=2, high=16_384),
        "Slice width",
        "In pixels of one detector column.",
        stage="prepared",
        group="scan",
        fallback="the detector's, or wider to hold a half-acquisition",
    )
    signal: str = setting(
        "auto",
        Allowed("The signal", str, SIGNALS),
        "Values",
        "Transmission is divided by the flat and its logarithm taken; attenuation is used as it is.",
        stage="survey",
        group="scan",
        is_held=True,
    )
    transpose: bool = setting(
        False,
        Allowed("Transpose", bool),
        "Each column is a view",
        "For a sinogram stored as detector × angle.",
        stage="prepared",
        group="scan",
    )
    rings: str = setting(
        "auto",
        Allowed("Ring removal", str, SWITCH),
        "Mend rings",
        "Level the stripes that faulty columns leave.",
        stage="prepared",
        group="scan",
        is_held=True,
    )
    hardening: float = setting(
        0.0,
        Allowed("The correction of beam hardening", float, low=0, high=5),
        "Beam hardening",
        "Each line integral p becomes p + this × p². Raise it until an even material is no darker in its middle.",
        stage="prepared",
        group="scan",
        metavar="AMOUNT",
        is_previewed=True,
    )
    extend: str = setting(
        "auto",
        Allowed("Solving on a larger grid", str, SWITCH),
        "Wide object",
        "Solve on a larger grid and crop, so that matter outside the slice leaves no bright rim.",
        stage="extent",
        group="scan",
    )
    binning: int = setting(
        1,
        Allowed("The binning", int, low=1, high=64),
        "Bin columns by",
        "Averaging neighbours gives a smaller, quicker and less noisy slice. In a cone beam, rows are binned too.",
        stage=("extent", "problem", "delta"),
        group="scan",
        metavar="N",
    )
    beam: str | None = setting(
        None,
        Allowed("The beam", str, {"parallel": "Parallel", "fan": "Fan, flat detector", "cone": "Cone"}),
        "Beam",
        "The shape of the beam. A cone's slices are solved together, as a volume.",
        stage="prepared",
        group="scan",
        fallback="where the distances are known a cone, or a fan if that is as good; else parallel",
    )
    finds_cone: bool = setting(
        True,
        Allowed("Finding a cone", bool),
        "Find a cone beam",
        "Whether a beam that is left open may be taken for a cone.",
        stage="prepared",
        group=None,
    )
    source_distance: float | None = setting(
        None,
        Allowed("The distance from source to axis", float, low=POSITIVE),
        "Source to axis",
        _DISTANCE,
        stage="prepared",
        group="scan",
        metavar="D",
        fallback="the file's",
    )
    detector_distance: float | None = setting(
        None,
        Allowed("The distance from source to detector", float, low=POSITIVE),
        "Source to detector",
        _DISTANCE,
        stage="prepared",
        group="scan",
        metavar="D",
        fallback="the file's",
    )
    projector: str = setting(
        "fast",
        Allowed("The projector", str, {name: each.label for name, each in PROJECTORS.items()}),
        "Projector",
        "The fast one is within about 1 % of the paper's exact matrix of ray lengths, and fits any size.",
        stage="projector",
        group="scan",
    )
    fbp_filter: str = setting(
        "shepp-logan",
        Allowed("The filter", str, {name: name.title() for name in FILTERS}),
        "FBP filter",
        "Later ones are smoother.",
        stage=("fbp", "fdk"),
        group="baselines",
        flag="--filter",
    )
    cutoff: float = setting(
        1.0,
        Allowed("The filter's cut-off", float, low=0.01, high=1),
        "FBP cut-off",
        "A share of the highest frequency. Lower is smoother.",
        stage=("fbp", "fdk"),
        group="baselines",
    )
