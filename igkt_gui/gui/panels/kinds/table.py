"""The controls of each kind of problem."""

from igkt_gui.gui.panels.kinds.base import KindControls
from igkt_gui.gui.panels.kinds.blur import BlurControls
from igkt_gui.gui.panels.kinds.matrix import MatrixControls
from igkt_gui.gui.panels.kinds.scan import ScanControls

CONTROLS: dict[str, type[KindControls]] = {"blur": BlurControls, "tomography": ScanControls, "matrix": MatrixControls}
