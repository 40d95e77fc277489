"""Panel 3: the method, ℓ, i and the rule for α."""

import math
from collections.abc import Callable

from PySide6.QtCore import Qt

from igkt_gui.gui.panels.form import Form, Panel
from igkt_gui.gui.session import Session
from igkt_gui.gui.widgets.numbers import NumberSlider, Scale
from igkt_gui.solvers.baselines.fbp import FILTERS
from igkt_gui.solvers.budget import BASES
from igkt_gui.solvers.krylov import METHODS
from igkt_gui.solvers.rules import RULES
from igkt_gui.workflow.methods import ALL_METHODS, REFINEMENTS


class SolverPanel(Panel):
    def __init__(self, session: Session) -> None:
        super().__init__(3, "Solver", session)
        form = self.form
        methods = {name: method.label for name, method in METHODS.items()}
        tip = "iGKT works for every operator. iAT needs no transpose, but suffers when the blur is lopsided."
        self.header.addWidget(form.switch("method", methods, tip, on_choice=self._choose_method))
        self._add_refinement(form.section(lambda: session.recipe.method in METHODS))
        self._add_krylov(form.section(lambda: METHODS.keys() & session.recipe.methods))
        self._add_baselines(form)
        more = form.fold()
        more.choice(
            "method",
            "Method",
            ALL_METHODS,
            "The paper's two methods, or a classical one.",
            on_choice=self._choose_method,
        )
        more.choice(
            "precision",
            "Precision",
            {"single": "Single", "double": "Double"},
            "Double takes more time and memory, and matters only for data with almost no noise.",
        )

        more.choice(
            "basis", "Basis", BASES, "A replayed basis takes no memory, but every slider move then costs a solve."
        )

    def _add_refinement(self, form: Form) -> None:
        form.choice(
            "refine",
            "Refine",
            REFINEMENTS,
            "Go on from this solution, beyond the paper: forbid negative values, and with total variation (TV) "
            "favour flat areas and clean edges. It takes several times as long.",
        )
        form.slider(
            "refine_strength",
            "Refine: less ↔ more",
            "Zero is the automatic weight, and each unit doubles it. More is cleaner and loses fine texture.",
            Scale(-4, 4, step=0.25),
            when=lambda: self.session.recipe.refine != "none" and self.session.recipe.refine_weight is None,
        )
        form.number(
            "refine_weight",
            "Refining weight",
            "Held at this value.",
            guess=lambda: None,
            when=lambda: self.session.recipe.refine_weight is not None,
        )

    def _add_baselines(self, form: Form) -> None:
        session = self.session

        def figure(name: str) -> Callable[[], object]:
            def in_force() -> object:
                reports = (each.report for each in (session.result, session.rival) if each and not each.report.refine)
                return next((getattr(report, name) for report in reports if getattr(report, name)), None)

            return in_force

        fbp = form.section(lambda: "fbp" in session.recipe.methods)
        fbp.choice("fbp_filter", "FBP filter", {name: name.title() for name in FILTERS}, "Later ones are smoother.")
        fbp.slider("cutoff", "FBP cut-off", "Lower is smoother.", Scale(0.05, 1, step=0.01))
        form.slider(
            "balance",
            "Wiener balance",
            "More is smoother.",
            Scale(1e-7, 1e3, is_log=True),
            guess=figure("balance"),
            when=lambda: "wiener" in session.recipe.methods,
        )
        form.slider(
            "rounds",
            "R-L rounds",
            "Rounds of Richardson-Lucy. More are sharper and noisier.",
            Scale(1, 1000, is_log=True, step=1),
            guess=figure("rounds"),
            when=lambda: "richardson-lucy" in session.recipe.methods,
        )

    def _add_krylov(self, form: Form) -> None:
        session = self.session
        form.slider(
            "sharpness",
            "Smoother ↔ sharper",
            "Zero is the automatic choice. Go left for less noise and ringing, right for more detail.",
            Scale(-3, 3, step=0.1),
            when=lambda: session.recipe.rule == "auto" and session.recipe.refine == "none",
        )
        form.slider(
            "steps",
            "Detail (steps ℓ)",
            "The size of the Krylov space. More steps can hold finer detail, and take longer. Going back is free.",
            Scale(1, 300, is_log=True, step=1),
            guess=form.reported("steps"),
        )
        form.slider(
            "iterations",
            "Iterations i",
            "Rounds of Tikhonov on the same basis. More give a crisper cut between detail and noise, at no cost.",
            Scale(1, 10_000, is_log=True, step=1),
            guess=form.reported("iterations"),
        )
        rules = form.choice(
            "rule",
            "Rule for α",
            {name: rule.label for name, rule in RULES.items()},
            "How the amount of smoothing is chosen.",
            on_choice=self._choose_rule,
        )
        for index, rule in enumerate(RULES.values()):
            rules.setItemData(index, rule.tip, Qt.ItemDataRole.ToolTipRole)
        tip = "More is smoother; less is sharper and noisier. Moving it changes the rule to Fixed α."
        self._alpha = form.add(NumberSlider("Smoothing α", tip, self._alpha_scale()))
        self._alpha.setObjectName("alpha")
        self._alpha.entered.connect(
            lambda alpha: session.change(rule="auto" if alpha is None else "fixed", alpha=alpha)
        )
        form.on_refresh(self._show_alpha)
        self._add_rule_constants(form)

    def _add_rule_constants(self, form: Form) -> None:
        session = self.session
        form.number(
            "tau",
            "Safety factor τ",
            "The rule aims at τ δ², so a larger τ is smoother.",
            when=lambda: session.recipe.rule in ("noise", "discrepancy"),
        )
        constants = form.section(lambda: RULES[session.recipe.rule].needs_h)
        constants.number(
            "h",
            "Model error hℓ",
            "The norm of the part of T that the basis misses.",
            guess=form.reported("h"),
        )
        constants.number(
            "solution_norm",
            "Solution norm E",
            "A bound on the distance from the start to the truth.",
            guess=lambda: None,
        )
        constants.check(
            "use_true_norm",
            "Take E from the truth",
            "Otherwise E is D times the norm of the solution itself.",
            lambda: session.has_truth and session.recipe.solution_norm is None,
        )
        constants.number(
            "norm_factor",
            "Norm factor D",
            "E is D times the norm of the solution itself. At least 1.",
            when=lambda: (
                session.recipe.solution_norm is None and not (session.has_truth and session.recipe.use_true_norm)
            ),
        )
        constants.number("noise_factor", "Noise factor C", "The rule aims at (E hℓ + C δ)².")

    def _choose_method(self, method: str) -> None:
        """Choosing the rival makes the two change places."""
        recipe = self.session.recipe
        compare = recipe.method if recipe.compare == method else recipe.compare
        self.session.attempt(method=method, compare=compare, refine=recipe.refine if method in METHODS else "none")

    def _choose_rule(self, rule: str) -> None:
        """Fixing α keeps the picture: it takes the value now in force."""
        result = self.session.krylov_result
        alpha = result.report.alpha if result and math.isfinite(result.report.alpha) else self._alpha_scale().high
        self.session.change(rule=rule, alpha=alpha if rule == "fixed" else None)

    def _alpha_scale(self) -> Scale:
        """From no smoothing to nearly all of it, in whole decades so that the scale stays put."""
        result = self.session.krylov_result
        sigma = result.largest_sigma if result and result.largest_sigma else 1.0
        top = 10.0 ** math.ceil(math.log10(sigma**2 * (result.report.iterations if result else 1)) + 0.5)
        return Scale(top * 1e-8, top, is_log=True)

    def _show_alpha(self) -> None:
        recipe, result = self.session.recipe, self.session.krylov_result
        alpha = recipe.alpha if recipe.rule == "fixed" else result.report.alpha if result else None
        self._alpha.show_value(alpha, recipe.rule != "fixed", self._alpha_scale())
