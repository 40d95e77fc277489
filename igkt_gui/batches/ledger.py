"""Which of a folder's results are up to date. Lines are only added, so each file costs the same."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from igkt_gui.files.atomic import replacing, writing
from igkt_gui.files.fingerprints import stamp

_NAME = ".igkt-batch.jsonl"


class Ledger:
    def __init__(self, folder: Path) -> None:
        self._path = folder / _NAME
        self._entries: dict[str, dict[str, Any]] = {}
        lines = self._path.read_bytes().splitlines() if self._path.is_file() else []
        for line in lines:
            with suppress(ValueError, TypeError, KeyError):  # a killed run can leave half a line
                entry = json.loads(line)
                self._entries[entry["output"]] = {name: entry[name] for name in ("output", "key", "report")}
        if len(lines) > len(self._entries):
            with replacing(self._path) as temporary:
                temporary.write_text("".join(f"{json.dumps(entry)}\n" for entry in self._entries.values()))

    def report(self, output: Path, key: str) -> dict[str, Any] | None:
        """None unless the output is there, untouched, and made with this key."""
        entry = self._entries.get(output.name)
        return entry["report"] if entry and output.exists() and entry["key"] == [key, *stamp(output)] else None

    def add(self, output: Path, key: str, report: dict[str, Any]) -> None:
        with writing(self._path), self._path.open("a") as stream:
            stream.write(json.dumps({"output": output.name, "key": [key, *stamp(output)], "report": report}) + "\n")
