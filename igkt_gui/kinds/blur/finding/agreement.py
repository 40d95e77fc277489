"""Whether one blur holds across the frame."""

from collections.abc import Iterator
from typing import Literal

from igkt_gui.kinds.blur.finding.free_kernel import free_kernel
from igkt_gui.kinds.blur.finding.options import SOFT
from igkt_gui.kinds.blur.finding.parts import Part
from igkt_gui.kinds.blur.finding.records import Candidate
from igkt_gui.kinds.blur.finding.steepness import edge_widths
from igkt_gui.kinds.blur.finding.trial import would_echo
from igkt_gui.kinds.blur.finding.views import View, factor_for
from igkt_gui.kinds.blur.judging.rivals import extent

Vote = Literal["agrees", "differs", "sharp", "silent"]

_LEAST, _MOST = 112, 256  # a piece's side, in a view's pixels


def votes(picture: Part, candidate: Candidate) -> Iterator[Vote]:
    """What each detailed piece of the frame says of a blur."""
    factor = factor_for(candidate.psf)
    pieces = picture.pieces(_LEAST * factor)
    for piece in pieces if len(pieces) > 1 else ():
        if candidate.is_gaussian:
            yield "sharp" if _looks_sharp(piece) else "agrees"
            continue
        view = View(piece, factor, _MOST)
        left = _left(view, piece, candidate)
        if _shows_another(view, left):
            yield "differs"
        elif left < 0.95:
            yield "agrees"
        elif _looks_sharp(piece) and (left > 1.05 or would_echo(piece, candidate, True)):
            yield "sharp"
        else:
            yield "differs" if left > 1.05 else "silent"


def blurred_pieces(picture: Part) -> Iterator[bool]:
    """For a picture that is sharp at its best, whether each detailed piece is plainly blurred."""
    pieces = picture.pieces(_LEAST)
    for piece in pieces if len(pieces) > 1 else ():
        view = View(piece, 1, _MOST)
        width = edge_widths(view.part.grey).max()
        yield bool(
            width > 1.5
            and (
                view.fitter.smooth.softness > 2
                or any(seen and seen.left < 0.75 for seen in (view.streak(), view.disc()))
            )
        )


def shaken_piece(picture: Part) -> Iterator[bool]:
    """False while it works, and last whether the softest piece shows a bent path, which no model fits."""
    pieces = [piece.best(_MOST) for piece in picture.pieces(_LEAST)]
    widths = [edge_widths(piece.grey).max() for piece in pieces]
    if len(pieces) < 2 or max(widths) <= 1.5:
        return
    piece = pieces[widths.index(max(widths))]
    steps = free_kernel(piece.grey, None, piece.usable)
    try:
        while True:
            next(steps)
            yield False
    except StopIteration as end:
        psf, is_sure = end.value
    yield is_sure and extent(psf) > 6 and View(piece, 1, _MOST).kernel(psf).left < 0.9


def _shows_another(view: View, left: float) -> bool:
    """Whether a streak or disc of the piece's own is plain, and explains over twice as much."""
    most = min(0.7, 2 * left - 1)
    return most > 0.2 and any(seen and seen.left < most for seen in (view.streak(), view.disc()))


def _left(view: View, piece: Part, candidate: Candidate) -> float:
    """A camera's processing can mask the dips at the finest scale."""
    left = view.kernel(candidate.psf).left
    if left < 0.95 or extent(candidate.psf) < 8 * view.factor:
        return left
    return min(left, View(piece, 2 * view.factor, _MOST).kernel(candidate.psf).left)


def _looks_sharp(piece: Part) -> bool:
    view = View(piece, 1, _MOST)
    return bool(edge_widths(view.part.grey).max() < SOFT and view.fitter.smooth.softness < 0.7)
