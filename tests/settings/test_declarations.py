from dataclasses import dataclass

import pytest

from docs.tools.pages import DOCS
from docs.tools.settings_table import tables
from igkt_gui.errors import IgktError
from igkt_gui.settings.allowed import Allowed
from igkt_gui.settings.declaration import Settings, setting
from igkt_gui.stages.cache import Cache


@dataclass(frozen=True)
class Lamp(Settings):
    watts: int = setting(
        40, Allowed("The power", int, low=1), "Power", "More is brighter.", stage="light", group="lamp"
    )
    is_on: bool = setting(True, Allowed("On", bool), "On", "The switch.", stage="switch", group="lamp")


def test_the_flag_and_the_limits_follow_from_the_declaration():
    assert Lamp.declared()["is_on"].flag == "--is-on"
    with pytest.raises(IgktError, match="The power cannot be 0; give a whole number of at least 1"):
        Lamp(0)


def test_a_stage_is_redone_for_its_own_settings_and_inputs_only():
    cache, runs = Cache(), []

    def light(lamp, bulbs):
        runs.append(lamp.watts * bulbs)

    for lamp, bulbs in ((Lamp(), 1), (Lamp(is_on=False), 1), (Lamp(60), 1), (Lamp(60), 2)):
        cache.stage("light", light, lamp, bulbs)
    assert runs == [40, 60, 120]


def test_a_stage_cannot_read_a_setting_that_is_not_in_its_key():
    with pytest.raises(AttributeError, match="'light' reads 'is_on'"):
        Cache().stage("light", lambda lamp: lamp.is_on, Lamp())


def test_the_manuals_table_is_up_to_date():
    assert tables() in (DOCS / "settings.md").read_text("utf-8"), "run python -m docs.tools.settings_table"
