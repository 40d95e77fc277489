"""Panel 3: the method, ℓ, i and the rule for α."""

import math

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox

from igkt_gui.gui.panels.form import Form, Panel
from igkt_gui.gui.panels.kinds.table import CONTROLS
from igkt_gui.gui.panels.plain_controls import PlainControls
from igkt_gui.gui.session import Session
from igkt_gui.gui.widgets.basics import button, holding, row, set_role, set_tip
from igkt_gui.gui.widgets.numbers import NumberSlider, Scale
from igkt_gui.session.sharpness import alpha_range
from igkt_gui.solvers.krylov import METHODS
from igkt_gui.solvers.rules import RULES
from igkt_gui.workflow.recipe import SETTINGS


class SolverPanel(Panel):
    def __init__(self, session: Session) -> None:
        super().__init__(3, "Solver", session)
        form = self.form
        methods = {name: method.label for name, method in METHODS.items()}
        self.header.addWidget(form.switch("method", methods, on_choice=self._choose_method))
        self._plain = PlainControls(form)
        self._add_krylov(form.section(lambda: METHODS.keys() & session.recipe.methods))
        for controls in CONTROLS.values():
            controls.add_baselines(form)
        more = form.fold()
        self._add_refinement(more.section(lambda: session.recipe.method in METHODS))
        more.choice("method", on_choice=self._choose_method)
        law = more.section(lambda: session.recipe.scene_level is not None and session.is_preconditioned)
        law.add(
            button(
                "Fit the preconditioner anew",
                lambda: session.change(scene_level=None, scene_fall=None),
                SETTINGS["scene_fall"].help,
            )
        )
        more.choice("precision")
        more.choice("basis")

    def _add_refinement(self, form: Form) -> None:
        form.choice("refine")
        form.slider(
            "refine_strength",
            Scale(-4, 4, step=0.1),
            when=lambda: self.session.recipe.refine != "none" and self.session.recipe.refine_weight is None,
        )
        form.number("refine_weight", guess=lambda: None, when=lambda: self.session.recipe.refine_weight is not None)

    def _add_krylov(self, form: Form) -> None:
        session = self.session
        self._add_preconditioning(form.section(lambda: session.can_precondition))
        form.slider("steps", Scale(1, 300, is_log=True, step=1), guess=form.reported("steps"))
        form.slider("iterations", Scale(1, 10_000, is_log=True, step=1), guess=form.reported("iterations"))
        rules = form.choice("rule", on_choice=self._choose_rule)
        for index, rule in enumerate(RULES.values()):
            rules.setItemData(index, rule.tip, Qt.ItemDataRole.ToolTipRole)
        self._alpha = form.add(NumberSlider(SETTINGS["alpha"].label, SETTINGS["alpha"].help, self._alpha_scale()))
        self._alpha.setObjectName("alpha")
        self._alpha.entered.connect(
            lambda alpha: session.change(rule="auto" if alpha is None else "fixed", alpha=alpha)
        )
        form.on_refresh(self._show_alpha)
        self._add_rule_constants(form)

    def _add_preconditioning(self, form: Form) -> None:
        session, declared = self.session, SETTINGS["precondition"]
        switch = QCheckBox(declared.label)
        switch.setObjectName("precondition")
        set_tip(switch, declared.help)
        switch.clicked.connect(self._choose_preconditioning)
        beside = button("Beside plain", self._toggle_plain, "Show the method with no preconditioner beside this one.")
        beside.setObjectName("beside plain")
        beside.setCheckable(True)
        set_role(beside, "quiet")
        form.add(holding(row(switch, None, beside)))

        def show() -> None:
            switch.setChecked(session.recipe.is_preconditioned)
            beside.setEnabled(session.recipe.is_preconditioned and session.recipe.method in METHODS)
            beside.setChecked(session.recipe.compare == "unpreconditioned")

        form.on_refresh(show)

    def _choose_preconditioning(self, is_on: bool) -> None:
        """A fixed α or a typed hℓ belongs to the other operator, and would mean something else."""
        recipe = self.session.recipe
        self.session.change(
            precondition="on" if is_on else "off",
            rule="auto" if recipe.rule == "fixed" else recipe.rule,
            alpha=None,
            h=None,
            compare=None if recipe.compare == "unpreconditioned" else recipe.compare,
        )

    def _toggle_plain(self) -> None:
        is_shown = self.session.recipe.compare == "unpreconditioned"
        self.session.attempt(compare=None if is_shown else "unpreconditioned")

    def _add_rule_constants(self, form: Form) -> None:
        session = self.session
        form.number("tau", when=lambda: session.recipe.rule in ("noise", "discrepancy"))
        constants = form.section(lambda: RULES[session.recipe.rule].needs_h)
        constants.number("h", guess=form.reported("h"))
        constants.number("solution_norm", guess=lambda: None)
        constants.check("use_true_norm", lambda: session.has_truth and session.recipe.solution_norm is None)
        constants.number(
            "norm_factor",
            when=lambda: (
                session.recipe.solution_norm is None and not (session.has_truth and session.recipe.use_true_norm)
            ),
        )
        constants.number("noise_factor")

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
        return Scale(*alpha_range(self.session), is_log=True)

    def _show_alpha(self) -> None:
        recipe, result = self.session.recipe, self.session.krylov_result
        alpha = recipe.alpha if recipe.rule == "fixed" else result.report.alpha if result else None
        self._alpha.show_value(alpha, recipe.rule != "fixed", self._alpha_scale())
