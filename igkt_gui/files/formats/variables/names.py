"""What the names of arrays and axes mean. Each pattern is for a name as ``spelled`` gives it."""

import re

from igkt_gui.files.formats.variables.variable import spelled
from igkt_gui.measurement import AxisName

SINOGRAM = re.compile(r"\bsino(gram)?s?\b")
PROJECTIONS = re.compile(r"\b(proj(ection)?s?|radio(graph)?s?)\b")
NO_SCAN = re.compile(r"\b(rec|recon\w*|phantom|truth|vol|volume|psf|kernel|mask|z ?stack)\b")
IMAGE_KEY = re.compile(r"image ?keys?( control)?")
ANGLES = re.compile(
    r"\b((rot(ation)?|proj|tilt)?angles?|angs?|thetas?|tilts?|((hr)?s|sam(ple)?)?rot|rotations?|omega|phi|winkel)\b"
)
USUAL_ANGLES = re.compile(r"((rotation|rot|projection|proj|tilt) )?(angles?|thetas?)( (in )?(deg|rad)\w*)?")
OTHER_ANGLES = re.compile(
    r"\b((two|2) ?theta|tth|ra|dec|g?lat(itude)?|g?lon(gitude)?|azimuth\w*|polari[sz]\w*|phase|scatter\w*|bragg|flip"
    r"|temp\w*|time\w*|speed|velocity|errors?|ind(ex|ices)|white|dark|flat|axis|cent(er|re)|matrix)\b"
)
_FIELD = r"((data|image|img|pre|post) )?({})( ?(field|frame|image|current)?s?)( (before|after|pre|post|\d+))?"
FLATS = re.compile(_FIELD.format("flat|white|bright|open ?beam"))
DARKS = re.compile(_FIELD.format("dark"))
EITHER_FIELD = re.compile(_FIELD.format("bkg|bg|background|ref|reference|i 0|io|ob|ff|df|air|empty|gain|offset|black"))
"""Only the values show whether these are flats, darks or neither."""
_TURNING = "(rot|rotation|angle|angles|angular|theta|omega|tilt)"
FIRST_ANGLE, ANGLE_STEP, LAST_ANGLE = (
    re.compile(rf"(({_TURNING} )+({words})|({words})( {_TURNING})+)( (in )?m?(deg|rad)\w*)?")
    for words in ("start|first|initial|begin", "step|step size|increment|delta", "end|stop|last|final|range")
)

_AXES: dict[AxisName, re.Pattern[str]] = {
    "view": re.compile(r"\b(views?|proj(ection)?s?)\b"),
    "y": re.compile(r"\b(y|rows?|vert(ical)?|height)\b|^(det\w* )?v$"),
    "x": re.compile(r"\b(x|col(umn)?s?|horiz(ontal)?|width)\b|^(det\w* )?u$|^det(ector)?s?$"),
    "z": re.compile(r"\b(z|depth)\b"),
    "slice": re.compile(r"\bslices?\b"),
    "time": re.compile(r"^t$|\btimes?\b"),
    "channel": re.compile(r"^c$|\b(ch|channels?)\b"),
}


def tells_of_angles(title: str) -> bool:
    return bool(ANGLES.search(title)) and not OTHER_ANGLES.search(title)


def axis_named(label: str) -> AxisName | None:
    title = spelled(label)
    if tells_of_angles(title):
        return "view"
    return next((name for name, pattern in _AXES.items() if pattern.search(title)), None)
