"""The settings of iGKT, iAT and the refinement."""

from dataclasses import dataclass
from typing import Any

from igkt_gui.errors import IgktError
from igkt_gui.settings.allowed import Allowed
from igkt_gui.settings.declaration import POSITIVE, Settings, setting
from igkt_gui.solvers import settings as solver
from igkt_gui.solvers.budget import BASES
from igkt_gui.solvers.refine.catalogue import REFINEMENTS
from igkt_gui.solvers.rules import RULES


@dataclass(frozen=True)
class SolverSettings(Settings):
    steps: int | None = setting(
        None,
        Allowed("The number of steps ℓ", int, low=1, high=solver.MAX_STEPS),
        "Detail (steps ℓ)",
        "The size of the Krylov space. More steps can hold finer detail, and take longer. Going back is free.",
        stage="choice",
        group="solver",
        metavar="L",
        fallback="automatic",
    )
    iterations: int | None = setting(
        None,
        Allowed("The number of iterations i", int, low=1, high=solver.MAX_ITERATIONS),
        "Iterations i",
        "Rounds of Tikhonov on the same basis; 1 is plain GKT or AT. More give a crisper cut between detail and noise.",
        stage="choice",
        group="solver",
        metavar="I",
        fallback="automatic",
    )
    rule: str = setting(
        "auto",
        Allowed("The rule", str, {name: rule.label for name, rule in RULES.items()}),
        "Rule for α",
        "How the amount of smoothing is chosen.",
        stage="choice",
        group="solver",
    )
    sharpness: float = setting(
        0.0,
        Allowed("The sharpness", float, low=-3, high=3),
        "Smoother ↔ sharper",
        "Zero is the automatic choice. Go lower for less noise and ringing, higher for more detail.",
        stage="choice",
        group="rule",
    )
    alpha: float | None = setting(
        None,
        Allowed("α", float, low=POSITIVE),
        "Smoothing α",
        "More is smoother; less is sharper and noisier. Setting it changes the rule to Fixed α.",
        stage="choice",
        group="rule",
    )
    delta: float | None = setting(
        None,
        Allowed("δ", float, low=0),
        "Noise δ",
        "The norm of the noise over all values, in the data's units. A larger δ gives a smoother picture.",
        stage="choice",
        group="rule",
        fallback="estimated",
    )
    tau: float = setting(
        1.0,
        Allowed("τ", float, low=POSITIVE),
        "Safety factor τ",
        "The noise rule and the discrepancy principle aim at τ δ², so a larger τ is smoother.",
        stage="choice",
        group="rule",
    )
    h: float | None = setting(
        None,
        Allowed("hℓ", float, low=0),
        "Model error hℓ",
        "For the model-error rule: the norm of the part of T that the basis misses.",
        stage="choice",
        group="rule",
        fallback="estimated",
    )
    solution_norm: float | None = setting(
        None,
        Allowed("The solution norm E", float, low=0),
        "Solution norm E",
        "For the model-error rule: a bound on the distance from the start to the truth.",
        stage="choice",
        group="rule",
        metavar="E",
        fallback="from the truth, or D‖x‖",
    )
    use_true_norm: bool = setting(
        True,
        Allowed("Use the true norm", bool),
        "Take E from the truth",
        "Otherwise E is D times the norm of the solution itself, even where the truth is known.",
        stage="choice",
        group="rule",
        flag="--no-true-norm",
    )
    noise_factor: float = setting(
        1.0,
        Allowed("C", float, low=POSITIVE),
        "Noise factor C",
        "The model-error rule aims at (E hℓ + C δ)².",
        stage="choice",
        group="rule",
        metavar="C",
    )
    norm_factor: float = setting(
        1.0,
        Allowed("D", float, low=1),
        "Norm factor D",
        "E is D times the norm of the solution itself. At least 1.",
        stage="choice",
        group="rule",
        metavar="D",
    )
    basis: str = setting(
        "auto",
        Allowed("The basis", str, BASES),
        "Basis",
        "A replayed basis takes no memory, but a second pass, and every slider move then costs a solve.",
        stage="solvers",
        group="rule",
        fallback="auto: replayed above 40 million unknowns, or 100 million if preconditioned",
    )
    refine: str = setting(
        "none",
        Allowed("The refinement", str, {"none": "Off", **REFINEMENTS}),
        "Refine",
        "Go on from this solution, beyond the paper, with a prior for edges, shading or points. "
        "Automatic picks the one that suits the data. It takes several times as long.",
        stage="refinement",
        group="solver",
    )
    refine_strength: float = setting(
        0.0,
        Allowed("The refinement's strength", float, low=-4, high=4),
        "Refine: less ↔ more",
        "Zero is the automatic weight, and each unit doubles it. More is cleaner and loses fine texture.",
        stage="strength",
        group="solver",
        metavar="S",
    )
    refine_weight: float | None = setting(
        None,
        Allowed("The refinement's weight", float, low=POSITIVE),
        "Refining weight",
        "Held at this value, in place of the automatic weight and the strength.",
        stage="strength",
        group="solver",
        metavar="W",
        fallback="automatic",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.rule == "fixed" and self.alpha is None:
            raise IgktError("The fixed rule has no α", "give α or choose another rule")

    def for_solver(self, delta: float, true_norm: float | None = None) -> solver.Settings:
        """``delta`` and ``true_norm`` stand in where no δ or E is given."""
        asked = self.of_stage("choice")
        stand_ins: dict[str, Any] = {
            "iterations": solver.DEFAULT_ITERATIONS,
            "delta": delta,
            "solution_norm": true_norm if asked.pop("use_true_norm") else None,
        }
        return solver.Settings(**asked | {name: value for name, value in stand_ins.items() if asked[name] is None})


def implied_rule(rule: str | None, alpha: float | None) -> str:
    """The rule for a caller who may have given α alone. α beside another rule would be ignored."""
    if alpha is not None and rule not in (None, "fixed"):
        raise IgktError(f"α is given, but the {rule} rule chooses its own", "leave α out or use the fixed rule")
    return rule or ("auto" if alpha is None else "fixed")
