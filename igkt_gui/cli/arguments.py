"""The commands' flags. Each one that sets the recipe is stored under the recipe's own name."""

import argparse
import re
from pathlib import Path
from typing import Any, NoReturn

from igkt_gui import __version__
from igkt_gui.errors import IgktError
from igkt_gui.examples.catalogue import examples
from igkt_gui.operators.psf_models import MODELS
from igkt_gui.workflow.recipe import ALLOWED, Recipe
from igkt_gui.workflow.scripts import flag


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, argument_default=argparse.SUPPRESS, **options)
        # Lets a value such as -90:90 or -1e-3 follow its flag.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise IgktError(message[0].upper() + message[1:], f"see {self.prog} --help")

    def flag_for(self, setting: str) -> str | None:
        flags = (action.option_strings for action in self._actions if action.dest == setting)
        return next((names[0] for names in flags if names), None)


def _number_or_auto(text: str) -> float | None:
    try:
        return None if text == "auto" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is neither a number nor auto") from None


def _whole_numbers(text: str) -> tuple[int, ...]:
    try:
        return tuple(int(part) for part in text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not whole numbers with commas between") from None


def _setting(group: Any, name: str, description: str, kind: str | None = None, **options: Any) -> None:
    allowed = ALLOWED[name]
    if allowed.kind is bool:
        options["action"] = "store_false" if getattr(Recipe, name) else "store_true"
    elif allowed.choices:
        options["choices"] = list(allowed.choices)
    else:
        options.setdefault("type", _whole_numbers if allowed.kind is tuple else allowed.kind)
    group.add_argument(flag(name, kind), dest=name, help=description, **options)


def _output_flags(parser: Parser) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="OUT", help="the extension picks the format"
    )
    parser.add_argument("--bit-depth", type=int, choices=(8, 16), default=None, help="of a PNG (the input's)")
    parser.add_argument("--json", action="store_true", default=False, help="print the report as JSON")


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number of at least 1")
    return int(text)


def _batch_flags(parser: Parser) -> None:
    parser.add_argument("--save-project", type=Path, default=None, metavar="FILE", help="also write a .igkt project")
    group = parser.add_argument_group("stacks and batches")
    group.add_argument(
        "--hold",
        action="store_true",
        default=False,
        help="keep one slice's α and ℓ for all, so that they do not flicker",
    )
    where = group.add_mutually_exclusive_group()
    where.add_argument("--jobs", type=_positive, default=1, metavar="N", help="local processes (1)")
    where.add_argument(
        "--scheduler", default=None, metavar="ADDRESS", help="of a Dask cluster that sees the same files"
    )


def _solver_flags(parser: Parser) -> None:
    group = parser.add_argument_group("solver")
    _setting(group, "method", "igkt by default")
    _setting(group, "steps", "ℓ, the size of the Krylov space (automatic)", metavar="L")
    _setting(group, "iterations", "i; 1 is plain GKT or AT (automatic)", metavar="I")
    _setting(group, "rule", "how α is chosen (auto)")
    _rule_flags(group)
    _setting(group, "refine", "go on from iGKT under non-negativity, total variation, or both (none)")
    _setting(group, "refine_strength", "each unit doubles the refinement's automatic weight (0)", metavar="S")
    _setting(group, "refine_weight", "the refinement's weight itself (automatic)", metavar="W")
    group = parser.add_argument_group("baselines")
    _setting(group, "fbp_filter", "(shepp-logan)")
    _setting(group, "cutoff", "of FBP's filter, as a share of the highest frequency (1)")
    _setting(group, "balance", "of the Wiener filter (automatic)")
    _setting(group, "rounds", "of Richardson-Lucy; --iterations serves too (automatic)")


def _sweep_flags(parser: Parser) -> None:
    parser.add_argument("-o", "--output", type=Path, default=None, metavar="OUT", help=".csv or .tex (print the table)")
    parser.add_argument("--json", action="store_true", default=False, help="print the cells as JSON")
    group = parser.add_argument_group("sweep", "Lists with commas between; an example's default to the paper's table.")
    group.add_argument("--steps", type=_whole_numbers, metavar="L,...", help="(10,20,30)")
    group.add_argument("--iterations", type=_whole_numbers, metavar="I,...", help="(1,50,200)")
    for name, default in (("method", "igkt"), ("rule", "noise")):
        group.add_argument(
            f"--{name}", type=lambda text: tuple(text.split(",")), metavar="NAME,...", help=f"({default})"
        )
    _rule_flags(group)


def _simulation_flags(parser: Parser) -> None:
    group = parser.add_argument_group("simulation")
    _setting(group, "simulate", "take the input as the truth, and make the data from it")
    _setting(group, "noise_level", "ξ: the norm of the noise over that of the data (0.01)", metavar="XI")
    _setting(group, "seed", "of the noise (11)")
    _setting(group, "same_model", "simulate with the operator that solves, as the paper does")
    _setting(group, "scene_size", "of a generated input such as scene:tram (256)", metavar="N")
    _setting(group, "views", "of a simulated scan (180)")


def _rule_flags(group: Any) -> None:
    _setting(group, "alpha", "α for the fixed rule")
    _setting(group, "delta", "δ, the norm of the noise over all values (estimated)")
    _setting(group, "sharpness", "move the automatic α: -3 is smoother, 3 sharper (0)")
    _setting(group, "tau", "τ of the noise rule and the discrepancy principle (1)")
    _setting(group, "h", "hℓ of the model-error rule (estimated)")
    _setting(group, "solution_norm", "E of the model-error rule (from the truth, or D‖x‖)", metavar="E")
    _setting(group, "use_true_norm", "take E as D‖x‖ even where the truth is known")
    _setting(group, "noise_factor", "C of the model-error rule (1)", metavar="C")
    _setting(group, "norm_factor", "D of the model-error rule (1)", metavar="D")
    _setting(group, "basis", "replayed takes a second pass instead of memory (auto: above 40 million unknowns)")
    _setting(group, "precision", "of the basis (single)")


def _blur_flags(parser: Parser) -> None:
    group = parser.add_argument_group("blur")
    _setting(group, "psf", f"a file, or a model such as gaussian:sigma=2 ({', '.join(MODELS)})")
    _setting(group, "psf_center", "0-based, in the PSF as stored (guessed)", metavar="ROW,COL")
    group.add_argument(
        "--star",
        dest="stars",
        action="append",
        type=_whole_numbers,
        metavar="ROW,COL",
        help="take the PSF from this star, in the --psf file or else the image; repeat to average",
    )
    _setting(group, "star_radius", "of the patch cut round each star (12)", metavar="R")
    _setting(group, "star_slice", "the slice of a stack that shows the stars (each its own)", metavar="N")
    _setting(group, "psf_background", "remove a measured PSF's background (auto)")
    _setting(group, "psf_rotation", "turn the PSF anticlockwise", metavar="DEGREES")
    _setting(group, "psf_radius", "cut the PSF to this distance from its centre", metavar="R")
    _setting(group, "flip_psf", "for a PSF stored as a correlation kernel")
    _setting(group, "boundary", "unknown by default; reflective for iAT")
    _setting(group, "start", "the starting guess (data; denoised where the noise is over 1.5 %%)")
    _setting(group, "slice", "one picture of a stack (all)", metavar="N")


def _scan_flags(parser: Parser) -> None:
    group = parser.add_argument_group("scan")
    _setting(group, "angles", "START:STOP in degrees, or a text file (the file's own, else guessed)")
    _setting(group, "endpoint", "the last view is at STOP")
    _setting(group, "first_angle", "angles to skip in a list longer than the scan", metavar="N")
    _setting(group, "reverse", "the opposite sense of rotation")
    _setting(group, "axis", "the 0-based detector column under the axis (auto)", type=_number_or_auto)
    _setting(group, "size", "the slice's width in pixels (the detector's)")
    _setting(group, "slice", "one detector row of a stack (all)", "tomography", metavar="ROW")
    _setting(group, "signal", "what the values are (auto)")
    _setting(group, "transpose", "for a sinogram stored as detector × angle")
    _setting(group, "rings", "remove stripes and faulty columns (auto)")
    _setting(group, "extend", "solve on a larger grid, for an object wider than the slice (auto)")
    _setting(group, "binning", "average this many detector columns (1)", metavar="N")
    _setting(group, "beam", "fan where the distances are known, else parallel")
    _setting(group, "source_distance", "of a fan, from source to axis, in the pixel size's unit", metavar="D")
    _setting(group, "detector_distance", "of a fan, from source to detector", metavar="D")
    _setting(group, "projector", "fast by default; exact is the paper's matrix of ray lengths")


def _data_flags(parser: Parser) -> None:
    group = parser.add_argument_group("data")
    _setting(group, "sum_slices", "solve the sum of a stack's slices")
    _setting(group, "region", "solve only this rectangle of the data", metavar="TOP,LEFT,H,W")
    _setting(group, "noise_region", "measure δ in this rectangle of background", metavar="TOP,LEFT,H,W")
    _setting(group, "noise_map", "each value's standard deviation, to weight it by", metavar="FILE")
    _setting(group, "mask", "not zero where the data are to be left out", metavar="FILE")
    _setting(group, "saturation", "leave out values at or above this", metavar="LEVEL")
    _setting(group, "poisson", "weight the data for photon noise")
    _setting(group, "pixel_size", "of the picture or the detector, in the file's unit or mm", metavar="SIZE")


def _matrix_flags(parser: Parser) -> None:
    group = parser.add_argument_group("matrix")
    _setting(group, "matrix", "T as .mat, .npz, .npy or .mtx (the data's own file)", metavar="FILE")
    _setting(group, "solution_shape", "N, or ROWS,COLUMNS for a picture", metavar="SHAPE")
    _setting(group, "column_major", "pictures are strung into vectors by columns, as in MATLAB")


def build_parser() -> Parser:
    parser = Parser(prog="igkt", description="Deblur pictures and reconstruct CT slices with iGKT or iAT.")
    parser.add_argument("--version", action="version", version=f"iGKT {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, **defaults: Any) -> Parser:
        added = commands.add_parser(name, help=summary, description=summary)
        added.set_defaults(parser=added, **defaults)
        return added

    deblur = command("deblur", "Restore a blurred picture.", kind="blur")
    deblur.add_argument("source", metavar="IMAGE")
    _blur_flags(deblur)
    ct = command("ct", "Reconstruct slices from a sinogram or projections.", kind="tomography")
    ct.add_argument("source", metavar="SINOGRAM")
    _scan_flags(ct)
    matrix = command("matrix", "Solve T x = y for a matrix of your own.", kind="matrix")
    matrix.add_argument("source", metavar="DATA")
    _matrix_flags(matrix)
    convert = command("convert", "Write a file's values, as read, in another format.")
    convert.add_argument("source", metavar="FILE")
    _output_flags(convert)
    run = command("run", "Replay a project on its own data (OUT a file) or on others (OUT a folder).")
    run.add_argument("project", type=Path, metavar="PROJECT")
    run.add_argument("files", nargs="*", metavar="FILE")
    run.add_argument("--all-slices", action="store_true", default=False, help="of its own data, not just the one saved")
    run.add_argument("--format", default="tif", metavar="EXTENSION", help="of the files written to a folder (tif)")
    run.add_argument(
        "--find-in", type=Path, action="append", default=[], metavar="FOLDER", help="look here for moved data"
    )
    _output_flags(run)
    _batch_flags(run)
    example = command("example", "Run a built-in example.")
    example.add_argument("example", choices=list(examples()))
    sweep = command("sweep", "Tabulate α and the error over ℓ, i, method and rule.")
    sweep.add_argument(
        "source", metavar="SOURCE", help=f"a picture (with --psf), a sinogram, or one of {', '.join(examples())}"
    )
    _sweep_flags(sweep)
    _blur_flags(sweep)
    _scan_flags(sweep)
    for solving in (deblur, ct, example, sweep):
        _simulation_flags(solving)
    for solving in (deblur, ct, sweep):
        _data_flags(solving)
    for solving in (deblur, ct, sweep, matrix):
        _setting(solving, "truth", "the true picture, to report the error against", metavar="FILE")
    for solving in (deblur, ct, example, matrix):
        _output_flags(solving)
        _solver_flags(solving)
        _batch_flags(solving)
    return parser
