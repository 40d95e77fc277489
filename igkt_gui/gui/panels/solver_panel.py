"""Panel 3: the method, ℓ, i and the rule for α."""

import math

from PySide6.QtCore import Qt

from igkt_gui.gui.panels.form import Form, Panel
from igkt_gui.gui.session import Session
from igkt_gui.gui.widgets.numbers import NumberSlider, Scale
from igkt_gui.solvers.krylov import METHODS
from igkt_gui.solvers.rules import RULES


class SolverPanel(Panel):
    def __init__(self, session: Session) -> None:
        super().__init__(3, "Solver", session)
        form = self.form
        methods = {name: method.label for name, method in METHODS.items()}
        tip = "iGKT works for every operator. iAT needs no transpose, but suffers when the blur is lopsided."
        self.header.addWidget(form.switch("method", methods, tip, on_choice=self._choose_method))
        form.slider(
            "sharpness",
            "Smoother ↔ sharper",
            "Zero is the automatic choice. Go left for less noise and ringing, right for more detail.",
            Scale(-3, 3, step=0.1),
            when=lambda: session.recipe.rule == "auto",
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
        form.fold().choice(
            "precision",
            "Precision",
            {"single": "Single", "double": "Double"},
            "Double takes more time and memory, and matters only for data with almost no noise.",
        )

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
        self.session.attempt(method=method, compare=recipe.method if recipe.compare == method else recipe.compare)

    def _choose_rule(self, rule: str) -> None:
        """Fixing α keeps the picture: it takes the value now in force."""
        result = self.session.result
        alpha = result.report.alpha if result and math.isfinite(result.report.alpha) else self._alpha_scale().high
        self.session.change(rule=rule, alpha=alpha if rule == "fixed" else None)

    def _alpha_scale(self) -> Scale:
        """From no smoothing to nearly all of it, in whole decades so that the scale stays put."""
        result = self.session.result
        sigma = result.largest_sigma if result and result.largest_sigma else 1.0
        top = 10.0 ** math.ceil(math.log10(sigma**2 * (result.report.iterations if result else 1)) + 0.5)
        return Scale(top * 1e-8, top, is_log=True)

    def _show_alpha(self) -> None:
        recipe, result = self.session.recipe, self.session.result
        alpha = recipe.alpha if recipe.rule == "fixed" else result.report.alpha if result else None
        self._alpha.show_value(alpha, recipe.rule != "fixed", self._alpha_scale())
