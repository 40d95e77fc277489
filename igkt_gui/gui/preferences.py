"""What the window remembers between runs. Nothing here changes a result."""

from pathlib import Path

from PySide6.QtCore import QSettings

_MOST_RECENT = 8


class Preferences:
    def __init__(self, path: Path | None = None) -> None:
        ini = QSettings.Format.IniFormat
        self._store = QSettings(str(path), ini) if path else QSettings(ini, QSettings.Scope.UserScope, "iGKT", "iGKT")

    def text(self, key: str, default: str = "") -> str:
        value = self._store.value(key, default)
        return value if isinstance(value, str) else default

    def texts(self, key: str) -> list[str]:
        # An INI file gives a list of one back as plain text.
        value = self._store.value(key, [])
        return [str(item) for item in value] if isinstance(value, list) else [str(value)] if value else []

    def remember(self, key: str, value: str | list[str]) -> None:
        self._store.setValue(key, value)

    def flush(self) -> None:
        self._store.sync()

    def recent_files(self) -> list[str]:
        return self.texts("recent")

    def add_recent_file(self, path: str) -> None:
        self.remember("recent", list(dict.fromkeys([path, *self.recent_files()]))[:_MOST_RECENT])
