"""Choosing things on the data with the mouse. Each tool is named for the setting that it fills."""

from dataclasses import replace

from igkt_gui.kinds.base import DragTool
from igkt_gui.kinds.table import KINDS, kind_of
from igkt_gui.prepare.regions import Mark, Region
from igkt_gui.session.work import Work

_RECTANGLES = {"region": "Drag round the part to solve", "noise_region": "Drag round some empty background"}


def hint(work: Work) -> str:
    """What to do with the tool in hand."""
    tools = work.acting_kind.tools if work.acting_kind else {}
    return (_RECTANGLES | {name: tool.hint for name, tool in tools.items()}).get(work.tool or "", "")


def _placement(work: Work) -> tuple[int, int, int]:
    """The shown data's top and left in the whole, and the columns that each shown one stands for."""
    if work.is_volume and work.prepared is None:  # it still lacks a PSF, and a whole plane is shown as it was read
        return 0, 0, 1
    top, left = work.recipe.region[:2] if work.recipe.region else (0, 0)
    return top, left, KINDS[work.kind].shown_columns(work.recipe) if work.kind else 1


def marks(work: Work) -> tuple[Mark, ...]:
    """On the data as shown."""
    recipe, (top, left, factor) = work.recipe, _placement(work)
    if recipe.noise_region and work.prepared and work.prepared.placement:
        return (work.prepared.placement.shown(recipe.noise_region),)
    tools = work.acting_kind.tools.values() if work.acting_kind else ()
    found = [mark for tool in tools for mark in tool.marks(recipe)]
    found += [Mark(*recipe.noise_region)] if recipe.noise_region else []
    return tuple(
        replace(mark, top=mark.top - top, left=(mark.left - left) / factor, width=mark.width / factor) for mark in found
    )


def draws_line(work: Work) -> bool:
    tool = work.acting_kind.tools.get(work.tool or "") if work.acting_kind else None
    return isinstance(tool, DragTool) and tool.is_line


def use_tool(work: Work, shown: Region, is_rising: bool = False) -> None:
    """``shown`` is the rectangle dragged; a click is one pixel. A rising drag joined its bottom left and top right."""
    top, left, factor = _placement(work)
    row, column = top + shown[0], left + factor * shown[1]
    if work.tool in _RECTANGLES and min(shown[2:]) > 1:
        slab = work.prepared.placement if work.prepared else None
        region = slab.in_file(shown) if slab else (row, column, shown[2], factor * shown[3])
        changes = {work.tool: region, "delta": None}
        work.choose_tool(None)
        work.attempt(**changes)
    elif work.tool and work.loaded and (tool := kind_of(work.loaded).tools.get(work.tool)):
        if not isinstance(tool, DragTool):
            work.attempt(**tool.click(work.recipe, work.loaded, row, column))
        elif max(shown[2:]) > 1:
            rows = (row, row + shown[2] - 1)[:: -1 if is_rising else 1]
            value = (rows[0], column, rows[1], column + shown[3] - 1) if tool.is_line else (row, column, *shown[2:])
            changes = {**tool.resets, work.tool: value}
            work.choose_tool(None)
            work.attempt(**changes)
