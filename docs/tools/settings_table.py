"""python -m docs.tools.settings_table

Rewrites the tables of docs/settings.md from the settings' declarations.
"""

from docs.tools.pages import fill, table
from igkt_gui.settings.declaration import Setting
from igkt_gui.workflow.recipe import SETTINGS


def _row(setting: Setting) -> tuple[str, ...]:
    values = ", ".join(f"`{choice}`" for choice in setting.choices) or setting.allowed.span
    flag = " ".join(filter(None, [setting.flag, setting.metavar]))
    return f"`{setting.name}`", f"`{flag}`", f"**{setting.label}.** {setting.help}", values, setting.default_text


def tables() -> str:
    groups = dict.fromkeys(setting.heading for setting in SETTINGS.values() if setting.group)
    return "\n\n".join(
        f"## {group.capitalize()}\n\n"
        + table(
            ("Name", "Flag", "Meaning", "Values", "Default"),
            (_row(setting) for setting in SETTINGS.values() if setting.heading == group),
        )
        for group in groups
    )


if __name__ == "__main__":
    fill("settings.md", "settings", tables())
