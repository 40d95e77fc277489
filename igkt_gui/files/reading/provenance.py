"""Recognising a result of iGKT's own."""

import json
from collections.abc import Mapping
from typing import Any


def provenance_in(stored: Any) -> Mapping[str, Any] | None:
    """The recipe and the report, as JSON or already parsed, from a place where other programs put anything."""
    try:
        found = json.loads(stored) if isinstance(stored, str) else stored
    except (ValueError, RecursionError):
        return None
    return found if isinstance(found, dict) and "igkt" in found else None
