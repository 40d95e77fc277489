"""The settings that say which data to solve, and what is known of their noise."""

from dataclasses import dataclass

from igkt_gui.examples.scenes import is_scene
from igkt_gui.prepare.power_law import LEAST_LEVEL, MOST_LEVEL
from igkt_gui.prepare.regions import Region
from igkt_gui.settings.allowed import Allowed
from igkt_gui.settings.declaration import SWITCH, Settings, always, setting
from igkt_gui.settings.ranges import parse_range


@dataclass(frozen=True)
class SourceSettings(Settings):
    """For every kind of problem."""

    source: str = setting(
        "",
        Allowed("The source", str),
        "Source",
        "A path, or scene:NAME.",
        stage="source",
        group=None,
        names_file=lambda source: not is_scene(source),
    )
    truth: str | None = setting(
        None,
        Allowed("The truth", str),
        "Truth",
        "The true picture, to see the error against it.",
        stage="truth",
        group="truth",
        metavar="FILE",
        names_file=always,
    )
    precision: str = setting(
        "single",
        Allowed("The precision", str, {"single": "Single", "double": "Double"}),
        "Precision",
        "Double takes more time and memory, and matters only for data with almost no noise.",
        stage=("simulated", "problem", "solvers"),
        group="rule",
    )


@dataclass(frozen=True)
class PictureSettings(SourceSettings):
    """For data that are a picture or a stack of them."""

    slice: int | None = setting(
        None,
        Allowed("The slice", int, low=0),
        "Slice",
        "Which picture, or detector row, of the stack to solve.",
        stage="loaded",
        group="data",
        metavar="N",
        fallback="all",
    )
    rows: str | None = setting(
        None,
        Allowed("The range of slices", str),
        "Range of slices",
        "Solve only these detector rows, or slices along z, of a stack: from START, counted from 0, to before STOP.",
        stage="loaded",
        group="data",
        metavar="START:STOP",
        fallback="all",
        check=parse_range,
    )
    block_memory: float | None = setting(
        None,
        Allowed("A block's memory", float, low=1e-4, high=1e6),
        "GB for a block",
        "Of memory. A volume that would need more is solved in overlapping blocks.",
        stage="blocks",
        group="data",
        metavar="GB",
        fallback="8, halved until it fits",
    )
    channel: int | None = setting(
        None,
        Allowed("The channel", int, low=0),
        "Only this channel",
        "Solve one channel, counted from 0; the slice then counts within it.",
        stage="loaded",
        group="data",
        metavar="N",
        fallback="all",
    )
    time: int | None = setting(
        None,
        Allowed("The time point", int, low=0),
        "Only this time",
        "Solve one time point, counted from 0; the slice then counts within it.",
        stage="loaded",
        group="data",
        metavar="N",
        fallback="all",
    )
    colour: str = setting(
        "auto",
        Allowed("Reading as colour", str, SWITCH),
        "As colour",
        "Take three planes, or a colour sensor's mosaic, as one picture in red, green and blue.",
        stage="loaded",
        group="data",
        fallback="auto: where the file says so",
    )
    sum_slices: bool = setting(
        False,
        Allowed("Sum", bool),
        "Sum all slices",
        "Solve the sum over z. Channels and times stay apart, unless the stack has nothing else to sum.",
        stage="loaded",
        group="data",
        flag="--sum",
    )
    region: Region | None = setting(
        None,
        Allowed("The region", tuple, low=4, high=4),
        "Try a region",
        "Solve only this rectangle of the data, to try settings on it quickly.",
        stage=("noise", "extent", "problem"),
        group="data",
        metavar="TOP,LEFT,H,W",
    )
    noise_region: Region | None = setting(
        None,
        Allowed("The background", tuple, low=4, high=4),
        "Measure noise",
        "Take δ from this rectangle of empty background.",
        stage=("delta", "weighted"),
        group="data",
        metavar="TOP,LEFT,H,W",
    )
    pixel_size: float | None = setting(
        None,
        Allowed("The pixel size", float, low=1e-12, high=1e12),
        "Pixel size",
        "Of the picture or the detector, in the file's own unit or else in millimetres.",
        stage="prepared",
        group="data",
        metavar="SIZE",
        fallback="the file's",
    )
    noise_map: str | None = setting(
        None,
        Allowed("The noise map", str),
        "Noise map",
        "Each value's standard deviation, up to a factor, to weight it by.",
        stage="noise map",
        group="data",
        metavar="FILE",
        names_file=always,
    )
    mask: str | None = setting(
        None,
        Allowed("The mask", str),
        "Mask",
        "A picture that is not zero where the data are to be left out.",
        stage="mask",
        group="data",
        metavar="FILE",
        names_file=always,
    )
    saturation: float | None = setting(
        None,
        Allowed("The saturation level", float),
        "Saturated from",
        "Values at or above this are left out of the fit.",
        stage="masked",
        group="data",
        metavar="LEVEL",
    )
    outliers: str = setting(
        "auto",
        Allowed("Leaving out faulty data", str, {"auto": "Find and leave out", "off": "Keep"}),
        "Faulty data",
        "Hot and dead pixels, cosmic rays, clipped values, zingers, detector gaps and lost views.",
        stage=("faults", "survey"),
        group="data",
    )
    poisson: bool = setting(
        False,
        Allowed("Photon noise", bool),
        "Weight for photon noise",
        "For counts: values that are noisier count for less.",
        stage="weighted",
        group="data",
    )
    precondition: str = setting(
        "auto",
        Allowed("Preconditioning", str, SWITCH),
        "Precondition",
        "Run the method on T times a filter fitted to the data, which needs about a third of the steps. "
        "ℓ, α and hℓ then belong to that product.",
        stage="lanes",
        group="data",
        fallback="auto: on, unless ℓ, i, the rule, α, hℓ or the start is given, or the method is iAT",
    )
    scene_level: float | None = setting(
        None,
        Allowed("The level of the scene's spectrum", float, low=LEAST_LEVEL, high=MOST_LEVEL),
        "Scene's level",
        "The preconditioner takes the scene's power to be this many times the noise's, over the frequency to a power.",
        stage="preconditioner",
        group="data",
        metavar="LEVEL",
        fallback="fitted",
    )
    scene_fall: float | None = setting(
        None,
        Allowed("The fall of the scene's spectrum", float, low=0, high=4),
        "Scene's fall",
        "That power. Projects and held batches keep both, so that α keeps its meaning.",
        stage="preconditioner",
        group="data",
        metavar="POWER",
        fallback="fitted",
    )
    simulate: bool = setting(
        False,
        Allowed("Simulate", bool),
        "Simulate data from this picture",
        "Take the input as the truth, apply the operator and add noise.",
        stage="prepared",
        group="simulation",
    )
    scene_size: int = setting(
        256,
        Allowed("The scene's size", int, low=16, high=4096),
        "Scene size",
        "Of a generated input such as scene:tram, in pixels.",
        stage="source",
        group="simulation",
        metavar="N",
    )
    noise_level: float = setting(
        0.01,
        Allowed("The noise level ξ", float, low=0, high=10),
        "Noise ξ",
        "The norm of the simulated noise, as a fraction of the data's: 0.01 is 1 %.",
        stage="simulated",
        group="simulation",
        metavar="XI",
    )
    seed: int = setting(
        11,
        Allowed("The seed", int, low=0, high=2**31 - 1),
        "Noise seed",
        "Each number gives another draw of the noise.",
        stage="simulated",
        group="simulation",
    )
    same_model: bool = setting(
        False,
        Allowed("Same model", bool),
        "Simulate with the solver's own T",
        "As the paper does. Otherwise a larger scene is blurred and cropped, or scanned more finely, as in life.",
        stage="simulated",
        group="simulation",
    )
