"""A log of measurements, as `gotl check` shows it."""

from gotl.config.signal_houses import LogHouse
from gotl.core.wording import count, duration
from gotl.readers.logs.curves import usual_interval_s
from gotl.readers.logs.excitation import variation
from gotl.readers.logs.samples import read_samples
from gotl.readers.logs.steps import to_steps
from gotl.studies.check.result import HouseCheck
from gotl.studies.check.signals import signal_table


def check_log(house: LogHouse, step_minutes: int) -> HouseCheck:
    """Describe a log's rows, period and gaps, and whether its heating varies enough."""
    samples = read_samples(house)
    recording = to_steps(samples, step_minutes)
    table, room = recording.table, samples.series["room"]
    complete = table[list(recording.zone.columns)].notna().all(axis=1).to_numpy()
    gaps = int((complete[:-1] & ~complete[1:]).sum())
    varied = variation(table["heating"].to_numpy())
    sampled = "on change" if room.on_change else f"every {duration(usual_interval_s(room.time_s))}"
    facts = {
        "House": f"the log {house.log.name}: {samples.form}",
        "Rows": f"{samples.rows:,}, with a room temperature {sampled}",
        "Period": f"{table.index[0]:%Y-%m-%d %H:%M} to {table.index[-1]:%Y-%m-%d %H:%M}, "
        f"{count(len(table), 'step')} of {step_minutes} min",
        "Gaps": f"{gaps:,}; {complete.mean():.1%} of the steps are complete" if gaps else "none",
        "Heating": f"varies {'enough' if varied.enough else 'too little'} to learn from: mean "
        f"{varied.mean:.0%} of full output, standard deviation {varied.spread:.0%}, "
        f"{count(varied.moves, 'swing')}",
    }
    return HouseCheck.of(facts, signal_table(recording.zone, table, house.signals), recording.notes)
