"""The commands. Each is a thin layer over the function of the same name in `gotl`."""

import itertools
import os
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

import gotl
from gotl.cli import options as o
from gotl.cli.terminal import progress_bar, show
from gotl.core.errors import InputError, RunError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
_PREDICTORS = "gotl, source, target, ensemble, warm, oracle, bayes, rc, or module:factory"
_CONTROLLERS = "mpc, thermostat, programmable, pi, curve, own, or module:factory"


def _version(wanted: bool) -> None:
    if wanted:
        print(f"gotl {gotl.__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool, Option("--version", callback=_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Heating control that works from the first day, by transfer from other houses.

    For a first season, try: gotl run exp3
    """


def _folder(config: str, suffix: str = "", fresh: bool = True) -> Path:
    from gotl.config.loading import config_name
    from gotl.studies.output import unused

    folder = Path("runs", config_name(config) + suffix)
    return unused(folder) if fresh else folder


@app.command()
def run(
    config: o.Config,
    out: o.Out = None,
    target: o.Target = None,
    source: o.Sources = None,
    days: o.Days = None,
    kappa: Annotated[
        float | None,
        Option(
            metavar="X",
            help="Weight of comfort against cost. Default: the config's. To compare "
            "several, use 'gotl sweep'.",
        ),
    ] = None,
    predictor: Annotated[
        str | None, Option(metavar="NAME", help=f"Predictor: {_PREDICTORS}. Default: the config's.")
    ] = None,
    controller: Annotated[
        str | None,
        Option(metavar="NAME", help=f"Controller: {_CONTROLLERS}. Default: the config's."),
    ] = None,
    solver: o.Solver = None,
    runtime: o.Runtime = None,
    seed: o.Seed = None,
    untuned: Annotated[
        bool,
        Option(
            "--no-tune-baseline",
            help="Skip the search for the baseline's best set point and heating curve, which takes "
            "several seasons.",
        ),
    ] = False,
    assignments: o.Set = None,
    via: Annotated[
        str | None,
        Option(
            metavar="URL",
            help="URL of a running 'gotl serve' that makes the decisions. Its token is read from "
            "GOTL_TOKEN.",
        ),
    ] = None,
    overwrite: o.Overwrite = False,
    pdf: o.Pdf = False,
) -> None:
    """Simulate a season in closed loop, against a baseline.

    Prints the energy, cost and comfort of the controller and of the baseline, and writes the time
    series and a report.
    """
    with progress_bar() as progress:
        result = gotl.run(
            config,
            target=target,
            source=source or None,
            days=days,
            kappa=kappa,
            predictor=predictor,
            controller=controller,
            solver=solver,
            runtime=runtime,
            seed=seed,
            tune_baseline=False if untuned else None,
            settings=o.settings(assignments),
            via=via,
            out=out or _folder(config, fresh=not overwrite),
            overwrite=overwrite,
            pdf=pdf,
            progress=progress,
        )
    show(result, result.folder)


@app.command()
def sweep(
    config: o.Config,
    out: Annotated[Path | None, o.resumed("runs/CONFIG-sweep")] = None,
    kappa: Annotated[
        o.Items,
        o.many(
            "Weights of comfort against cost. Default: 10,20,30,50,100,300,1000, times the usual "
            "cost of a kWh of heat."
        ),
    ] = None,
    predictor: Annotated[
        o.Items, o.many(f"Predictors: {_PREDICTORS}. Default: the config's.")
    ] = None,
    controller: Annotated[
        o.Items,
        o.many(
            f"Controllers: {_CONTROLLERS}. Default: the config's, and the baselines that suit the "
            "house."
        ),
    ] = None,
    target: Annotated[
        o.Items, o.many("Target houses. Each gets its own chart. Default: the config's.")
    ] = None,
    source: Annotated[
        o.Items,
        o.many(
            "Sources to try: houses, model files, folders of runs, or 'fleet'. a,b tries each "
            "alone. a+b, or repeating the option, combines them. Default: the config's."
        ),
    ] = None,
    seed: Annotated[
        o.Items, o.many("Random seeds of presence and noise, as in 0,1,2. Default: the config's.")
    ] = None,
    seeds: Annotated[
        int | None, Option(metavar="N", help="Use the seeds 0 to N-1, in place of --seed.")
    ] = None,
    start: Annotated[
        o.Items, o.many("First days of the season, as in 11-01,01-15. Default: the config's.")
    ] = None,
    setpoint: Annotated[
        o.Items,
        o.many(
            "Set points of the baseline 'thermostat', in °C. Default: from the comfort set point "
            "to 2 K below it, in steps of 0.5 K."
        ),
    ] = None,
    setback: Annotated[
        o.Items,
        o.many(
            "Set-backs of the baselines while nobody is in, in K. Default: 1,4 for "
            "'programmable', and a search for 'pi' and 'curve'."
        ),
    ] = None,
    preheat: Annotated[
        o.Items,
        o.many(
            "Pre-heating times of the baselines, in hours. Default: 0,1,3 for 'programmable', and "
            "a search for 'pi' and 'curve'."
        ),
    ] = None,
    vary: Annotated[
        o.Items,
        Option(
            metavar="KEY=A,B",
            help="Values to try for any other setting, as in mpc.horizon=12,48. Repeatable.",
        ),
    ] = None,
    comfort: Annotated[
        str,
        Option(
            metavar="NAME",
            help="Measure of comfort at which costs are compared: comfort_mse_k2, band_mse_k2, "
            "too_cold_kh or house_comfort_mse_k2.",
        ),
    ] = "comfort_mse_k2",
    at: Annotated[
        o.Items,
        o.many(
            "Values of that measure at which to compare. Default: the mean over the range that "
            "both curves cover."
        ),
    ] = None,
    days: o.Days = None,
    solver: o.Solver = None,
    runtime: o.Runtime = None,
    assignments: o.Set = None,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    timeout: Annotated[
        float,
        Option(metavar="SECONDS", help="Time without progress after which a run counts as failed."),
    ] = 300,
    pdf: o.Pdf = False,
) -> None:
    """Compare controllers at equal comfort, over many runs.

    Every combination of the listed values is run. A LIST is separated by commas.

    With several sources, targets or starts, and 'target' among the predictors, the report also
    shows which source helps which target, and for how long.

    Finished runs are kept in the output folder, so the same command resumes where it stopped.
    """
    if seeds is not None and (seed or not 1 <= seeds <= 10_000):
        raise InputError(
            "give a count from 1 to 10,000, and do not combine it with --seed.", key="--seeds"
        )
    alternatives = [[o.split(one, "+") for one in o.split(text, ",")] for text in source or ()]
    sets = [list(itertools.chain(*parts)) for parts in itertools.product(*alternatives)]
    with progress_bar() as progress:
        result = gotl.sweep(
            config,
            kappa=o.numbers("--kappa", kappa, float),
            predictor=o.words(predictor),
            controller=o.words(controller),
            target=o.words(target),
            source_sets=sets if source else None,
            seed=range(seeds) if seeds else o.numbers("--seed", seed, int),
            start=o.words(start),
            setpoint=o.numbers("--setpoint", setpoint, float),
            setback=o.numbers("--setback", setback, float),
            preheat=o.numbers("--preheat", preheat, float),
            vary=o.varied(vary),
            comfort=comfort,
            at=o.numbers("--at", at, float),
            days=days,
            solver=solver,
            runtime=runtime,
            settings=o.settings(assignments),
            out=out or _folder(config, "-sweep", fresh=False),
            jobs=jobs,
            scheduler=scheduler,
            timeout=timeout,
            pdf=pdf,
            progress=progress,
        )
    show(result, result.folder)
    _fail_for(result.summary["failed"])


def _fail_for(failed: int) -> None:
    if failed:
        raise RunError(f"{failed} of the runs failed. Repeat the command to retry only those.")


@app.command()
def compare(
    runs: Annotated[
        list[str], typer.Argument(metavar="RUN...", help="Folders of two or more finished runs.")
    ],
    out: Annotated[
        Path | None,
        Option(
            metavar="DIR", help="Output folder for the tables and a report. Default: only print."
        ),
    ] = None,
    overwrite: o.Overwrite = False,
    pdf: o.Pdf = False,
) -> None:
    """Show finished runs side by side, with differing settings."""
    result = gotl.compare(runs, out=out, overwrite=overwrite, pdf=pdf)
    show(result, result.folder)


@app.command()
def predict(
    config: o.Config,
    out: o.Out = None,
    target: o.Target = None,
    source: o.Sources = None,
    days: o.Days = None,
    predictor: Annotated[
        o.Items,
        o.many(
            f"Predictors: {_PREDICTORS}. 'persistence', which forecasts no change, is always "
            "added. Default: source,target,ensemble,gotl and the config's."
        ),
    ] = None,
    start_every: Annotated[
        float | None,
        Option(
            metavar="DAYS",
            help="Days between cold starts, at which every predictor begins afresh; 0 for none. "
            "Default: 3.25 for a log, and 0 for a simulated house.",
        ),
    ] = None,
    runtime: o.Runtime = None,
    seed: o.Seed = None,
    assignments: o.Set = None,
    overwrite: o.Overwrite = False,
    pdf: o.Pdf = False,
) -> None:
    """Compare the forecast errors of predictors, in open loop.

    The data are the target's log, or a simulated season of the target under a thermostat.
    """
    with progress_bar() as progress:
        result = gotl.predict(
            config,
            target=target,
            source=source or None,
            days=days,
            predictor=o.words(predictor),
            start_every=start_every,
            runtime=runtime,
            seed=seed,
            settings=o.settings(assignments),
            out=out or _folder(config, "-predict", fresh=not overwrite),
            overwrite=overwrite,
            pdf=pdf,
            progress=progress,
        )
    show(result, result.folder)


@app.command()
def reproduce(
    out: Annotated[Path | None, o.resumed("runs/reproduce")] = None,
    seeds: Annotated[
        int, Option(metavar="N", help="Number of random seeds of the households' presence.")
    ] = 5,
    kappa: Annotated[
        o.Items, o.many("Weights of comfort against cost. Default: 10,20,30,50,100,300,1000.")
    ] = None,
    days: o.Days = None,
    solver: o.Solver = None,
    runtime: o.Runtime = None,
    assignments: o.Set = None,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    pdf: o.Pdf = False,
) -> None:
    """Run the GOTL paper's studies, and check its claims."""
    with progress_bar() as progress:
        result = gotl.reproduce(
            seeds=seeds,
            kappa=o.numbers("--kappa", kappa, float),
            days=days,
            solver=solver,
            runtime=runtime,
            settings=o.settings(assignments),
            out=out or Path("runs", "reproduce"),
            jobs=jobs,
            scheduler=scheduler,
            pdf=pdf,
            progress=progress,
        )
    show(result, result.folder)
    _fail_for(result.summary["failed"])


@app.command()
def check(
    house: Annotated[
        str,
        typer.Argument(metavar="HOUSE", help="House file or config, as a path or a shipped name."),
    ],
    step_minutes: Annotated[
        int | None,
        Option(
            metavar="N",
            help="Length of a control step in minutes: 15, 30 or 60. Default: the config's, or 30.",
        ),
    ] = None,
    days: o.Days = None,
    assignments: o.Set = None,
) -> None:
    """Check a house or a config, and show how gotl reads it.

    Lists the signals with their units and ranges, and all that was assumed. A simulated house is
    run for one day, and a config's logs and prices are read.
    """
    show(gotl.check(house, step_minutes, days=days, settings=o.settings(assignments)))


@app.command()
def fit(
    sources: Annotated[
        list[str],
        typer.Argument(
            metavar="HOUSE...",
            help="Sources to combine: houses, model files or folders of runs.",
        ),
    ],
    out: o.OutFile,
    assignments: o.Set = None,
    overwrite: o.Overwrite = False,
) -> None:
    """Fit a source model to houses, and save it as a model file.

    The file's name must end in .json. It holds sums over the season and no time series, so it can
    be shared in place of the data, and used as --source.
    """
    from gotl.studies.exports import write_model

    with progress_bar() as progress:
        notes = write_model(sources, out, o.settings(assignments), overwrite, progress)
    show("\n".join([*notes, f"Model: {out}"]))


@app.command("export-fmu")
def export_fmu(
    house: o.House,
    out: o.OutFile,
    days: o.Days = None,
    assignments: o.Set = None,
    overwrite: o.Overwrite = False,
) -> None:
    """Export an EnergyPlus house as an FMI 2.0 co-simulation FMU."""
    settings = o.settings(assignments)
    show(f"FMU: {gotl.export_fmu(house, out, days=days, settings=settings, overwrite=overwrite)}")


@app.command()
def fleet(
    out: o.OutFile,
    houses: Annotated[
        int | None,
        Option(
            metavar="N",
            min=2,
            help="Number of floor-heated houses to simulate. Houses with other emitters are added "
            "in proportion. Default: as many as in the shipped fleet.",
        ),
    ] = None,
    overwrite: o.Overwrite = False,
) -> None:
    """Rebuild the shipped prior that --source fleet uses.

    Simulates many varied houses, and writes their model to a JSON file.
    """
    from gotl.studies.fleet import build_fleet
    from gotl.studies.output import check_folder

    check_folder(out.parent, [out.name], overwrite)
    with progress_bar() as progress:
        build_fleet(out, progress=progress, **({"houses": houses} if houses else {}))
    show(f"Fleet: {out}. To ship it, copy it over gotl/learning/fleet.json.")


@app.command()
def serve(
    port: Annotated[
        int, Option(min=0, max=65535, metavar="N", help="Port to listen on. 0 picks a free one.")
    ] = 8000,
    state: Annotated[
        Path,
        Option(
            metavar="DIR", help="Folder in which the houses and all that they learn are stored."
        ),
    ] = Path("gotl-state"),
    host: Annotated[
        str,
        Option(
            metavar="ADDRESS",
            help="Address to listen on. Any but a loopback address needs a token.",
        ),
    ] = "127.0.0.1",
    token_file: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="File with the token that clients must send. Default: the token in GOTL_TOKEN, or "
            "none.",
        ),
    ] = None,
    max_houses: Annotated[
        int, Option(min=1, metavar="N", help="Largest number of houses that the service accepts.")
    ] = 2000,
) -> None:
    """Run the controller as an HTTP service, for real houses."""
    token = os.environ.get("GOTL_TOKEN") or None
    if token_file:
        try:
            token = token_file.read_text(encoding="utf-8").strip()
        except (OSError, ValueError) as error:
            raise InputError(f"{token_file} cannot be read: {error}", key="--token-file") from None
        if not token:
            raise InputError(f"{token_file} is empty.", key="--token-file")
    from gotl.service import server

    server.serve(host=host, port=port, state=state, token=token, max_houses=max_houses)
