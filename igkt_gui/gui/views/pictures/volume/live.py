"""The controls above a volume that is being tuned: which one the three planes show, or where the panes cut it."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from igkt_gui.examples.scenes import is_scene
from igkt_gui.gui.session import Session
from igkt_gui.gui.views.pictures.shown import Picture, observed, steady_volume, volumes
from igkt_gui.gui.views.pictures.verdict import VerdictChip
from igkt_gui.gui.views.pictures.volume.cut_pane import typed_index
from igkt_gui.gui.views.pictures.volume.three_planes import ThreePlanes
from igkt_gui.gui.widgets.basics import ElidedLabel, button, holding, row, set_tip
from igkt_gui.gui.widgets.numbers import NumberSlider, Scale
from igkt_gui.gui.widgets.switch import Switch
from igkt_gui.session.cuts import NAMES, TITLES, index_at, share_of
from igkt_gui.session.volumes import cut_on_show, part_text
from igkt_gui.session.work import MOST_PINS

_KEYS = ("result", "observed", "rival", "truth", *(f"pin{number + 1}" for number in range(MOST_PINS)))


class LiveVolume(QWidget):
    whole_asked = Signal()

    def __init__(self, session: Session, planes: ThreePlanes) -> None:
        super().__init__()
        self._session, self._planes = session, planes
        self._chosen = "result"
        self.is_peeking = False
        self.picture: Picture | None = None
        """The one that the three planes hold."""
        self.subjects = Switch(dict.fromkeys(_KEYS, ""))
        self.subjects.entered.connect(self._choose)
        set_tip(self.subjects, "The volume in the three planes, at the same place and levels. Hold O for a quick look.")
        self.caption, self.verdict = ElidedLabel("muted"), VerdictChip()
        self.cuts = Switch(dict(enumerate(TITLES)))
        self.cuts.entered.connect(lambda axis: session.change_view(cut=axis))
        set_tip(self.cuts, "The plane in which every picture cuts its volume.")
        self.places = [NumberSlider(name, f"Move the cut along {name}.", Scale(0, 1, step=1)) for name in NAMES]
        for axis, slider in enumerate(self.places):
            slider.entered.connect(lambda typed, axis=axis: self._slide(axis, typed))
        self.projection = NumberSlider("View", "The projection on show.", Scale(0, 1, step=1))
        self.projection.entered.connect(self._turn)
        self._of_planes = holding(row(self.subjects, (self.caption, 1), self.verdict, spacing=10))
        self._of_panes = holding(row(self.cuts, *((each, 1) for each in (*self.places, self.projection)), spacing=12))
        self.setLayout(row(self._of_planes, self._of_panes))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.sentence = ElidedLabel()
        tip = "Apply these settings to all of it, in blocks that fit in memory, and save the result."
        self.whole = button("Solve the whole volume…", self.whole_asked.emit, tip)
        self.part = holding(row((self.sentence, 1), self.whole))
        """Says that not all is being solved. It is not yet in a layout."""
        planes.moved.connect(self._follow_cursor)
        session.opened.connect(self._begin)

    def refresh(self, is_covered: bool) -> None:
        """``is_covered`` while another volume has the three planes."""
        session, cut = self._session, None if is_covered else cut_on_show(self._session)
        offered = volumes(session) if cut else {}
        self.picture = offered.get(self._key_among(list(offered)))
        self.setVisible(cut is not None)
        self._show_part(is_covered)
        if cut is None:
            return
        has_planes = self.picture is not None and session.view.three_planes and not session.tool
        for part in sorted((self._of_planes, self._of_panes), key=lambda each: each.isHidden()):  # hiding comes first
            part.setVisible(has_planes == (part is self._of_planes))
        if self.picture:
            self._show_planes(self.picture, offered)
        self._show_cut(cut.axis)

    def _key_among(self, keys: list[str]) -> str:
        """A peek shows the data, or failing that the next one; from any other volume it shows the result."""
        key = self._chosen if self._chosen in keys else next(iter(keys), "")
        return next((other for other in keys if other != key), key) if self.is_peeking else key

    def _show_planes(self, picture: Picture, offered: dict[str, Picture]) -> None:
        volume = picture.volume
        assert volume is not None
        place = list(map(index_at, self._session.view.cursor, volume.shape))
        self._planes.show_held(volume, picture.axes, place, steady_volume(self._session, picture))
        self._planes.panes[0].outlines.show(picture.marks)
        for key, each in self.subjects.buttons.items():
            each.setVisible(key in offered)
            each.setText(offered[key].title.partition(":")[0] if key in offered else "")
        self.subjects.show_value(picture.key)
        method = picture.title.partition(": ")[2]
        self.caption.setText(f"{method}  {picture.caption}".strip().removesuffix(", in red"))  # only the panes mark it
        self.verdict.show_result(None if self._session.preview and picture.key == "result" else picture.result)

    def _show_cut(self, axis: int) -> None:
        session, data = self._session, observed(self._session)
        assert session.prepared
        self.cuts.show_value(axis)
        self.cuts.setEnabled(not session.tool and not session.view.three_planes)
        for at, slider in enumerate(self.places):
            slider.setVisible(at == axis)
        _show_share(self.places[axis], session.view.cursor[axis], session.prepared.axes[axis].length)
        self.projection.setVisible(data.is_apart and bool({"observed", "residual"} & set(session.view.panes)))
        if data.volume is not None:
            _show_share(self.projection, session.view.projection, len(data.volume))

    def _show_part(self, is_covered: bool) -> None:
        session, loaded = self._session, self._session.loaded
        text = part_text(session.recipe, loaded) if loaded and not is_covered else ""
        self.part.setVisible(bool(text))
        self.sentence.setText(f"You are tuning on less than the whole volume: {text}.")
        self.whole.setVisible(not is_scene(session.recipe.source))
        self.whole.setEnabled(session.is_result_current)

    def _begin(self) -> None:
        self._chosen = "result"

    def _choose(self, key: str) -> None:
        self._chosen = key
        self._session.notify()

    def _follow_cursor(self) -> None:
        if self.picture and self._planes.volume:
            self._session.change_view(cursor=tuple(map(share_of, self._planes.place, self._planes.volume.shape)))

    def _slide(self, axis: int, typed: object) -> None:
        if prepared := self._session.prepared:
            cursor = list(self._session.view.cursor)
            cursor[axis] = _typed_share(typed, prepared.axes[axis].length, cursor[axis])
            self._session.change_view(cursor=tuple(cursor))

    def _turn(self, typed: object) -> None:
        session = self._session
        if session.prepared and (views := session.prepared.observed_volume) is not None:
            session.change_view(projection=_typed_share(typed, len(views), session.view.projection))


def _show_share(slider: NumberSlider, share: float, count: int) -> None:
    slider.show_value(index_at(share, count), scale=Scale(0, max(count - 1, 1), step=1))


def _typed_share(typed: object, count: int, otherwise: float) -> float:
    return share_of(typed_index(typed, count, index_at(otherwise, count)), count)
