"""python -m tests.benchmarks [GROUP...]

Measures us beside the peers. Needs the `bench` extra and a display. Each group's rows replace its own in
docs/performance.md.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

from docs.tools.pages import fill, table
from tests.benchmarks import cone, deblurring, finding, microscopy, scans, sizes, window

GROUPS = {
    "deblurring": (deblurring.rows, deblurring.model_error_rows),
    "finding": (finding.rows,),
    "tomography": (
        partial(scans.parallel_rows, side=1024, views=720),
        partial(scans.parallel_rows, side=2048, views=1500),
        scans.svmbir_rows,
        scans.fan_rows,
    ),
    "microscopy": (microscopy.rows,),
    "cone": (cone.rows, cone.quality_rows),
    "window": (window.rows, window.start_rows),
    "memory": (sizes.rows, sizes.photograph_rows),
}

for group in sys.argv[1:] or GROUPS:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for measure in GROUPS[group]:
            for row in measure(Path(folder)):
                is_repeat = any(row.work == earlier[0] for earlier in rows)
                verdict = {True: "yes", False: "**no**", None: ""}[
                    row.is_met if row.is_met is None else bool(row.is_met)
                ]
                rows.append((*(("", "") if is_repeat else row[:2]), *row[2:5], verdict))
                print(*rows[-1], sep=" | ", flush=True)
    fill("performance.md", group, table(("Work", "Ours", "Beside", "Ratio", "Target", "Met"), rows))
