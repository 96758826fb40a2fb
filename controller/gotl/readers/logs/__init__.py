"""Users' measurements: from a CSV file or a workbook to a `Recording`."""

from gotl.config.signal_houses import LogHouse
from gotl.core.recording import Recording
from gotl.readers.logs.samples import read_samples
from gotl.readers.logs.steps import to_steps


def read_log(house: LogHouse, step_minutes: int) -> Recording:
    """The log as one row a step. Its notes say what was dropped, bridged or assumed."""
    return to_steps(read_samples(house), step_minutes)
