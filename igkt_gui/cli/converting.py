"""``igkt convert``."""

import json
import math
from argparse import Namespace
from dataclasses import replace

import numpy as np

from igkt_gui.arrays import Array
from igkt_gui.cli.telling import tell
from igkt_gui.facts import sentences
from igkt_gui.files.atomic import check_destination
from igkt_gui.files.readers import read, split_source
from igkt_gui.files.writers import write, writer_for
from igkt_gui.measurement import Measurement
from igkt_gui.memory import require_memory
from igkt_gui.workflow.report import axis_figures, finding_figures

_VALUES_PER_READ = 20_000_000


def convert_command(arguments: Namespace) -> int:
    check_destination(arguments.output, [split_source(arguments.source)[0]])
    measurement = read(arguments.source)
    check_destination(arguments.output, measurement.files)
    writer_for(arguments.output, measurement.is_stack)
    values = _whole(measurement)
    written = write(arguments.output, replace(measurement, values=values), arguments.bit_depth, is_exact=True)
    findings = [*measurement.findings, *written]
    if arguments.json:
        report = {
            "shape": values.shape,
            "dtype": values.dtype.name,
            "colour": measurement.colour,
            "part": measurement.part,
            "parts": measurement.parts,
            "pixel_size": measurement.pixel_size,
            "unit": measurement.unit if measurement.pixel_size else None,
            **axis_figures(measurement.axes),
            "warnings": sentences(findings),
        }
        print(json.dumps(report))
    else:
        tell(finding_figures(findings))
    return 0


def _whole(measurement: Measurement) -> Array:
    """All the values. A stack is gathered in pieces, since it may exceed the limit on one read."""
    values = measurement.values
    if not measurement.is_stack:
        return np.asarray(values[:])
    first = values[0]
    # The writers hold a converted copy beside the stack.
    require_memory(math.prod(values.shape) * (first.itemsize + 8), "The whole stack", "convert it in parts")
    whole = np.empty(values.shape, first.dtype.newbyteorder("="))
    step = max(1, _VALUES_PER_READ // first.size)
    for start in range(0, len(whole), step):
        piece = values[start : start + step]
        whole = whole.astype(np.result_type(whole, piece), copy=False)  # a folder's files can differ in type
        whole[start : start + step] = piece
    return whole
