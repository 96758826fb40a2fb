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
_PREDICTORS = "gotl, source, target, ensemble, warm, oracle, bayes, rc or module:factory."
_CONTROLLERS = "mpc, thermostat, programmable, pi, curve, own or module:factory."


def _version(wanted: bool) -> None:
    if wanted:
        print(f"gotl {gotl.__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[bool, Option("--version", callback=_version, help="Show it.")] = False,
) -> None:
    """Heating control that works from the first day. Try: gotl run exp3"""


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
    kappa: Annotated[float | None, Option(help="Weight of comfort against cost.")] = None,
    predictor: Annotated[str | None, Option(metavar="NAME", help=_PREDICTORS)] = None,
    controller: Annotated[str | None, Option(metavar="NAME", help=_CONTROLLERS)] = None,
    solver: o.Solver = None,
    runtime: o.Runtime = None,
    seed: o.Seed = None,
    untuned: Annotated[
        bool, Option("--no-tune-baseline", help="Skip the search for the baseline's best level.")
    ] = False,
    assignments: o.Set = None,
    via: Annotated[str | None, Option(metavar="URL", help="Let this service decide.")] = None,
    overwrite: o.Overwrite = False,
    pdf: o.Pdf = False,
) -> None:
    """Drive a house through a season in closed loop."""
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
    out: o.Out = None,
    kappa: Annotated[o.Items, o.many("Else 10 to 1000, times the price of heat.")] = None,
    predictor: Annotated[o.Items, o.many(_PREDICTORS)] = None,
    controller: Annotated[
        o.Items, o.many(f"{_CONTROLLERS} Else mpc, and the baselines that suit the house.")
    ] = None,
    target: Annotated[o.Items, o.many("Houses to control.")] = None,
    source: Annotated[o.Items, o.many("a,b tries each. a+b, or repeating, combines.")] = None,
    seed: Annotated[o.Items, o.many("Draws of presence, as in 0,1,2.")] = None,
    seeds: Annotated[int | None, Option(metavar="N", help="The first N seeds.")] = None,
    start: Annotated[o.Items, o.many("First days of the season, as in 11-01,01-15.")] = None,
    setpoint: Annotated[o.Items, o.many("Of the constant thermostat, in °C.")] = None,
    setback: Annotated[o.Items, o.many("Of the other baselines, in K.")] = None,
    preheat: Annotated[o.Items, o.many("Of the other baselines, in hours.")] = None,
    vary: Annotated[
        o.Items, Option(metavar="A.B=X,Y", help="Values for any other setting. Repeatable.")
    ] = None,
    comfort: Annotated[str, Option(metavar="NAME", help="What must be equal.")] = "comfort_mse_k2",
    at: Annotated[o.Items, o.many("Levels of comfort to compare at.")] = None,
    days: o.Days = None,
    solver: o.Solver = None,
    runtime: o.Runtime = None,
    assignments: o.Set = None,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    timeout: Annotated[float, Option(help="Seconds without progress that make a hang.")] = 300,
    pdf: o.Pdf = False,
) -> None:
    """Compare controllers at equal comfort, and sources by what they gain.

    With several sources, targets or starts, and `target` among the predictors, the result leads
    with which source helps which target, and for how long.

    Finished runs are kept in the folder: the same command goes on where it stopped.
    """
    if seeds is not None and (seed or not 1 <= seeds <= 10_000):
        raise InputError("it takes a count from 1 to 10,000, in place of --seed.", key="--seeds")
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
        raise RunError(f"{failed} of the runs failed. The same command tries only those again.")


@app.command()
def compare(
    runs: Annotated[list[str], typer.Argument(metavar="RUN...", help="Folders of finished runs.")],
    out: Annotated[Path | None, Option(metavar="DIR", help="Also write tables and a page.")] = None,
    overwrite: o.Overwrite = False,
    pdf: o.Pdf = False,
) -> None:
    """Set finished runs side by side, with the settings that differ."""
    result = gotl.compare(runs, out=out, overwrite=overwrite, pdf=pdf)
    show(result, result.folder)


@app.command()
def predict(
    config: o.Config,
    out: o.Out = None,
    target: o.Target = None,
    source: o.Sources = None,
    days: o.Days = None,
    predictor: Annotated[o.Items, o.many("As for run. Else source,target,ensemble,gotl.")] = None,
    start_every: Annotated[
        float | None,
        Option(
            metavar="DAYS", help="Days between cold starts; 0 for none. Default: 3.25 in a log."
        ),
    ] = None,
    runtime: o.Runtime = None,
    seed: o.Seed = None,
    assignments: o.Set = None,
    overwrite: o.Overwrite = False,
    pdf: o.Pdf = False,
) -> None:
    """Compare predictors in open loop, on recorded data."""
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
    out: o.Out = None,
    seeds: Annotated[int, Option(metavar="N", help="Draws of presence.")] = 5,
    kappa: Annotated[o.Items, o.many("Else 10,20,30,50,100,300,1000.")] = None,
    days: o.Days = None,
    solver: o.Solver = None,
    runtime: o.Runtime = None,
    assignments: o.Set = None,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    pdf: o.Pdf = False,
) -> None:
    """Run all of the paper's studies, and judge its claims."""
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
    house: Annotated[str, typer.Argument(metavar="HOUSE", help="A house, or a run's config.")],
    step_minutes: Annotated[int | None, Option(metavar="N", help="15, 30 or 60.")] = None,
) -> None:
    """Say what was understood of a house, or of a config and its prices."""
    show(gotl.check(house, step_minutes=step_minutes))


@app.command()
def fit(
    sources: Annotated[list[str], typer.Argument(metavar="HOUSE...", help="As for --source.")],
    out: o.OutFile,
    assignments: o.Set = None,
    overwrite: o.Overwrite = False,
) -> None:
    """Save source houses as a model file, to share without the data."""
    settings = o.settings(assignments)
    with progress_bar() as progress:
        path = gotl.fit(sources, out, settings=settings, overwrite=overwrite, progress=progress)
    show(f"Model: {path}")


@app.command("export-fmu")
def export_fmu(
    house: o.House,
    out: o.OutFile,
    days: o.Days = None,
    assignments: o.Set = None,
    overwrite: o.Overwrite = False,
) -> None:
    """Write a house as an FMI 2.0 co-simulation FMU."""
    settings = o.settings(assignments)
    show(f"FMU: {gotl.export_fmu(house, out, days=days, settings=settings, overwrite=overwrite)}")


@app.command()
def fleet(
    out: o.OutFile,
    houses: Annotated[int | None, Option(metavar="N", min=2, help="Else as shipped.")] = None,
    overwrite: o.Overwrite = False,
) -> None:
    """Rebuild the prior that --source fleet names."""
    from gotl.studies.fleet import build_fleet
    from gotl.studies.output import check_folder

    check_folder(out.parent, [out.name], overwrite)
    with progress_bar() as progress:
        build_fleet(out, progress=progress, **({"houses": houses} if houses else {}))
    show(f"Fleet: {out}. To ship it, copy it over gotl/learning/fleet.json.")


@app.command()
def serve(
    port: Annotated[int, Option(min=0, max=65535, metavar="N")] = 8000,
    state: Annotated[Path, Option(metavar="DIR", help="Holds all it learns.")] = Path("gotl-state"),
    host: Annotated[str, Option(help="Any but loopback needs a token.")] = "127.0.0.1",
    token_file: Annotated[Path | None, Option(help="Else the variable GOTL_TOKEN.")] = None,
    max_houses: Annotated[int, Option(min=1, metavar="N")] = 2000,
) -> None:
    """Run the controller as an HTTP service."""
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
