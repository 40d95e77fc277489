"""The memory that a solve needs, known before it starts."""

from igkt_gui.errors import Fix
from igkt_gui.memory import available_bytes, require_memory
from igkt_gui.operators.base import Operator
from igkt_gui.solvers.krylov import Decomposition, GolubKahan

BASES = {"auto": "Automatic", "stored": "Stored", "replayed": "Replayed (less memory)"}
_LARGEST_STORED_VECTOR = 160e6  # bytes; a 13-megapixel colour picture
_FEWER_STEPS = 2.5  # that a preconditioned basis holds, as a ratio
_FEWEST_USEFUL_STEPS = 10


def is_replayed(basis: str, operator: Operator, item_bytes: int, is_preconditioned: bool) -> bool:
    """By size alone, so that a recipe gives the same numbers on every machine."""
    largest = _LARGEST_STORED_VECTOR * (_FEWER_STEPS if is_preconditioned else 1)
    return basis == "replayed" or (basis == "auto" and operator.columns * item_bytes > largest)


def work_bytes(decomposition: Decomposition) -> int:
    """Beside the basis: the data, the recurrence's vectors, the result, and the operator's own arrays."""
    operator, size = decomposition.operator, decomposition.dtype.itemsize
    second_pass = 0 if decomposition.bytes_per_step else 2 * (operator.columns + operator.rows)
    return size * (3 * operator.columns + 4 * operator.rows + operator.work_values + second_pass)


def peak_bytes(decomposition: Decomposition, steps: int) -> int:
    return steps * decomposition.bytes_per_step + work_bytes(decomposition)


def step_limit(decomposition: Decomposition, wanted: int, is_negotiable: bool) -> int:
    """``wanted`` steps if they fit; else fewer, if that is allowed and useful; else a refusal with a remedy."""
    missing = min(wanted, decomposition.operator.columns) - decomposition.steps
    if missing <= 0:
        return wanted
    work = 0 if decomposition.steps else work_bytes(decomposition)
    spare = available_bytes() - work
    fitting = decomposition.steps + spare // decomposition.bytes_per_step if decomposition.bytes_per_step else 0
    if is_negotiable and fitting >= _FEWEST_USEFUL_STEPS:
        return min(wanted, fitting)
    fix = None
    if fitting >= _FEWEST_USEFUL_STEPS:
        fix = Fix(f"Use ℓ = {fitting}", {"steps": fitting})
    elif decomposition.bytes_per_step and isinstance(decomposition, GolubKahan) and spare > 0:
        fix = Fix("Do not store the basis", {"basis": "replayed"})
    remedy = "lower ℓ, replay the basis, or solve a region or a binned copy"
    require_memory(missing * decomposition.bytes_per_step + work, f"A solve of {wanted} steps", remedy, fix)
    return wanted
