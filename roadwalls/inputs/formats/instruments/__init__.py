"""Total station job files, and what their readers share."""

from collections.abc import Sequence

import numpy as np

from roadwalls.inputs.formats.contents import Cloud
from roadwalls.inputs.formats.frame import CoordinateFrame
from roadwalls.inputs.formats.read_log import ReadLog, counted

MAX_JOB_MB = 200
_CURE = "Reduce them in the instrument's software, and export the coordinates."


def job_cloud(
    read_log: ReadLog, frame: CoordinateFrame, points: Sequence[Sequence[float]], observations: int
) -> Cloud:
    """Return a job's points as terrain, without those whose level is NaN. `observations` counts the records of angle and distance alone."""
    every = np.reshape(points, (-1, 3))
    levelled = every[np.isfinite(every[:, 2])]
    if len(levelled) < 3 and observations:
        raise read_log.error(f"this job holds angles and distances, but no coordinates. {_CURE}")
    if observations:
        read_log.warn_unread(f"{counted(observations, 'observation')} of angle and distance alone", _CURE)
    if len(levelled) < len(every):
        read_log.warn_unread(counted(len(every) - len(levelled), "point"), "They have no levels.")
    read_log.used.append(counted(len(levelled), "point"))
    return Cloud(read_log, frame, levelled, name=read_log.path.stem)
