import numpy as np
from PySide6.QtWidgets import QAbstractButton

from igkt_gui.gui.views.plots.charts import PLOTS
from igkt_gui.gui.views.plots.parameter_charts import _against_iterations


def control(app, name):
    return app.window.findChild(QAbstractButton, name)


def test_the_switch_is_on_for_measured_data_and_no_setting_flips_it(solved):
    for changes in ({}, {"steps": 5}, {"iterations": 3}, {"rule": "noise"}, {"start": "zero"}, {"method": "iat"}):
        solved.session.change(**changes)
        assert solved.settle().report.preconditioned
        assert control(solved, "precondition").isChecked()


def test_turning_it_off_forgets_an_alpha_that_belonged_to_it(solved):
    solved.session.change(rule="fixed", alpha=solved.session.result.report.alpha)
    solved.settle()
    solved.click(control(solved, "precondition"))
    report = solved.settle().report
    assert (report.preconditioned, report.rule) == (False, "auto")
    assert not control(solved, "beside plain").isEnabled()


def test_one_click_sets_the_plain_method_beside_it(solved):
    first = solved.session.result
    solved.click(control(solved, "beside plain"))
    assert np.array_equal(solved.settle().picture, first.picture)
    rival = solved.session.rival
    assert (rival.label, rival.report.preconditioned) == ("Plain iGKT", False)
    assert rival.report.steps > first.report.steps


def test_only_the_uniterated_rival_has_no_curve_against_i(solved):
    solved.session.change_view(plots=(next(name for name, plot in PLOTS.items() if plot.study == "diagnostics"),))
    for rival, curves in (("unpreconditioned", 2), ("plain", 1)):
        solved.session.change(compare=rival)
        solved.settle()
        assert len(_against_iterations(solved.session, "alpha_by_iterations", "α").series) == curves
