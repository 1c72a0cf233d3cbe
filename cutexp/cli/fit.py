"""Fit a formula to each response of a table of trial cuts, and write a problem file."""

import argparse
import logging
from pathlib import Path

from cutexp.cli.terminal import Parser, ProgressBar, command, say, show_table
from cutexp.errors import InputError
from cutexp.files.atomic import write_whole
from cutexp.files.catalog import SUFFIXES
from cutexp.files.secrets import scrubbed
from cutexp.fitting.problem_file import outline, problem_text
from cutexp.fitting.response import ResponseFit, Validation
from cutexp.fitting.selection import MODELS, compete, predict, winner
from cutexp.fitting.trials import (
    Trials,
    fit_to_learn_from,
    formula_name,
    limited_responses,
    take_columns,
)
from cutexp.problems.loading import build_problem
from cutexp.support.text_table import TextTable
from cutexp.support.wording import counted, figure, listed
from cutexp.tables.reader import read_table
from cutexp.tracking.address import resolve

log = logging.getLogger(__name__)


def run(arguments: list[str]) -> int:
    given = _parse(arguments)
    out: Path = given.out or Path(given.table.stem + ".yaml")
    _check_destination(out, given.force)
    uri = None if given.no_mlflow else resolve(given.mlflow_uri)
    responses = [*given.maximize, *given.minimize]
    responses += limited_responses(given.limit, [*given.inputs, *responses])
    table = read_table(given.table, [*given.inputs, *responses], given.sheet, given.decimal)
    trials = fit_to_learn_from(take_columns(table, given.inputs, responses), table.source)
    goals = {formula_name(name): "maximize" for name in given.maximize}
    goals |= {formula_name(name): "minimize" for name in given.minimize}
    content = outline(out.stem, given.table.name, trials, goals, given.limit)
    build_problem(content)  # a mistake in a limit shows before the slow part
    held_back = None
    if given.validate:
        names = [column.asked for column in trials.inputs]
        other = read_table(
            given.validate, [*names, *responses], given.validate_sheet, given.decimal
        )
        held_back = take_columns(other, names, responses)
    with ProgressBar() as progress:
        fits = [_fit(trials, at, held_back, given, progress) for at in range(len(responses))]
    text = problem_text(content, fits)
    _check_destination(out, given.force)
    write_whole(out, text)
    for fit in fits:
        _show(fit, trials, held_back)
    say(f"\nWrote {out}. Next: {command(f'problem={out}')}")
    if uri:
        _log(uri, out.stem, text, fits, given)
    return 0


def _parse(arguments: list[str]) -> argparse.Namespace:
    parser = Parser("fit", __doc__)
    parser.add_table("TABLE", "a row a trial")
    for option, purpose in (
        ("inputs", "the settings"),
        ("minimize", "responses"),
        ("maximize", "responses"),
    ):
        parser.add_argument(
            f"--{option}", nargs="+", action="extend", default=[], metavar="COLUMN", help=purpose
        )
    parser.add_argument("--limit", action="append", default=[], help='such as "Ra <= 1.6"')
    parser.add_argument("--model", choices=MODELS, help="instead of cross-validation's pick")
    parser.add_argument("--validate", type=Path, metavar="FILE", help="held-out rows to score")
    parser.add_argument("--validate-sheet", metavar="SHEET")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--out", type=Path, metavar="FILE", help="(default: the table's name, as .yaml)"
    )
    parser.add_argument("--force", action="store_true", help="overwrite that file")
    parser.add_argument("--mlflow-uri", metavar="URI", help="as mlflow.uri for a study")
    parser.add_argument("--no-mlflow", action="store_true")
    given = parser.parse_args(arguments)
    if not given.inputs or not given.minimize + given.maximize:
        parser.error("name the --inputs, and a column to --minimize or --maximize")
    if given.seed < 0:
        parser.error("--seed cannot be negative")
    return given


def _check_destination(out: Path, force: bool) -> None:
    if out.suffix not in SUFFIXES or out.is_dir():
        raise InputError(f"--out {out}: name a file that ends in .yaml.")
    if out.exists() and not force:
        raise InputError(f"{out} exists. Add --force to overwrite it, or give another --out.")


def _fit(
    trials: Trials,
    at: int,
    held_back: Trials | None,
    given: argparse.Namespace,
    progress: ProgressBar,
) -> ResponseFit:
    column, measured = trials.responses[at], trials.measured[:, at]
    candidates = compete(
        trials.names,
        trials.settings,
        measured,
        [given.model] if given.model else MODELS,
        given.seed,
        lambda model: progress.show(f"Fitting {column.name}: {model}"),
    )
    if not candidates:
        need = (
            "A power law needs every input and response above 0." if given.model == "power" else ""
        )
        raise InputError(f"No model could be fitted to '{column.header}'. {need}".strip())
    if held_back is None:
        return ResponseFit(column, measured, candidates)
    low, high = trials.settings.min(axis=0), trials.settings.max(axis=0)
    inside = ((low <= held_back.settings) & (held_back.settings <= high)).all(axis=1)
    predicted = predict(winner(candidates).formula, trials.names, held_back.settings)
    return ResponseFit(
        column, measured, candidates, Validation(held_back.measured[:, at], predicted, inside)
    )


def _show(fit: ResponseFit, trials: Trials, held_back: Trials | None) -> None:
    say(f"\n{fit.column.header}: {counted(len(fit.measured), 'trial')}", "bold")
    rows = [
        [
            one.model,
            *(
                text
                for s in (one.training, one.cross_validated)
                for text in (figure(s.rmse, 3), f"{s.r2:.4f}")
            ),
            "chosen" if one is fit.chosen else "",
        ]
        for one in fit.candidates
    ]
    show_table(
        TextTable(["model", "training RMSE", "R²", "cross-validated RMSE", "R²", ""], rows, (0, 5))
    )
    say(f"{fit.column.name} = {fit.chosen.formula}")
    if fit.validation and held_back:
        _show_validation(fit.validation, held_back.lines)
    for warning in fit.warnings(trials):
        log.warning("%s", warning)


def _show_validation(validation: Validation, lines: list[int]) -> None:
    if validation.score:
        rows = counted(int(validation.inside.sum()), "row")
        say(f"Validation RMSE: {figure(validation.score.rmse, 3)}, on {rows} in range.")
    if outside := [str(line) for line, ok in zip(lines, validation.inside, strict=True) if not ok]:
        say(f"Outside the range of the trials, and not scored: row {listed(outside)}.")


def _log(
    uri: str, name: str, text: str, fits: list[ResponseFit], given: argparse.Namespace
) -> None:
    from cutexp.tracking.fits import log_fit  # slow to import

    settings = {
        "table": given.table.name,
        "inputs": " ".join(given.inputs),
        "seed": str(given.seed),
    }
    try:
        experiment = log_fit(uri, name, text, fits, settings)
    except Exception as error:  # MLflow passes on its drivers' errors of every kind
        log.warning(
            "MLflow at %s is not available (%s), so the plots were not logged.",
            uri,
            type(error).__name__,
        )
        return
    elsewhere = ["--uri", scrubbed(uri)] if given.mlflow_uri else []
    say(f"Plots: {command('dashboard', experiment, *elsewhere)}")
