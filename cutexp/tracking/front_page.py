"""What an experiment opens on: its saved views, and links in its description."""

from collections.abc import Sequence

from mlflow import MlflowClient
from mlflow.entities import Experiment

from cutexp.analysis.measures import quality_name
from cutexp.files.digest import digest
from cutexp.study.basis import ScoringBasis
from cutexp.study.records import Manifest
from cutexp.tracking.address import artifact_page, runs_page
from cutexp.tracking.medians import ALL_PROBLEMS, REACHED
from cutexp.tracking.races import RACE_CURVE
from cutexp.tracking.views import (
    CURRENT,
    FOLDER_TAG,
    PROBLEM_TAG,
    RANKING_TAG,
    VIEW_TAG,
    as_markdown,
    folder_key,
    saved_view,
)

NOTE_TAG = "mlflow.note.content"
REPORT = "report.html"
LINKS_TAG, WRITTEN_TAG = "cutexp.links.", "cutexp.note"
MOST_PROBLEMS = 20  # that get a view of their medians
LONGEST_NOTE = 5_000


class FrontPage:
    def __init__(self, client: MlflowClient, manifest: Manifest, place: str) -> None:
        self._client, self._manifest, self._place = client, manifest, place
        self._key = folder_key(place)
        self._own = {FOLDER_TAG + self._key: CURRENT}

    def save_runs_view(self, experiment: Experiment, bases: Sequence[ScoringBasis]) -> None:
        names = list(dict.fromkeys(map(quality_name, bases)))
        several = len(self._manifest.problems) > 1  # whose scores cannot be compared
        least_first = bases[0].box is None and bool(bases[0].problem.signs[0] > 0)
        view = saved_view(
            self._place,
            tags=self._own,
            order=("gap", True) if several else (names[0], least_first),
            scores=[*names, "gap"],
            settings=["problem"] * several + self._settings,
            curves={name: f"{name} over evaluations" for name in names},
            shown="FIRST_10_RUNS",
        )
        self._set(experiment, VIEW_TAG + self._key, view)

    def finish(
        self,
        experiment: Experiment,
        medians: Experiment | None,
        races: Experiment | None,
        bases: Sequence[ScoringBasis],
        report: str | None,
        overall: bool,
    ) -> str:
        """Returns the key of the ranking's view in `medians`, if there is one.

        `report` is the id of the run that holds it, and `overall` says whether `medians` has a
        ranking over all problems.
        """
        runs = runs_page(experiment.experiment_id, self._key)
        # With one problem and one seed a variant, the runs themselves are the ranking.
        pages, ranking, links = {"": runs}, "", []
        if medians:
            views = {b.problem.label: self._medians_view(medians, b) for b in bases[:MOST_PROBLEMS]}
            pages = {label: runs_page(medians.experiment_id, key) for label, key in views.items()}
            ranking = self._overall_view(medians) if overall else next(iter(views.values()))
            links.append(f"[Ranking]({runs_page(medians.experiment_id, ranking)})")
        links.append(f"[All runs]({runs})")
        if report:
            links.append(f"[Report]({artifact_page(experiment.experiment_id, report, REPORT)})")
        if races:
            links.append(f"[Tuning]({runs_page(races.experiment_id, self._races_view(races))})")
        curves = [
            f"[{as_markdown(label) if len(pages) > 1 else 'Median convergence curves'}]"
            f"({page}&compareRunsMode=CHART)"
            for label, page in pages.items()
        ]
        links.append("Median convergence curves: " * (len(pages) > 1) + " · ".join(curves))
        for one in filter(None, (experiment, medians, races)):
            self._describe(one, " · ".join(links))
        opening = f"{medians.experiment_id} {ranking}" if medians else ""
        self._set(experiment, RANKING_TAG + self._key, opening)
        return ranking

    def forget(self, experiment: Experiment, former: str) -> None:
        """Take away what the folder left under the key that it had before it was moved."""
        for tag in experiment.tags:
            if tag.startswith((VIEW_TAG + former, LINKS_TAG + former, RANKING_TAG + former)):
                self._client.delete_experiment_tag(experiment.experiment_id, tag)

    @property
    def _settings(self) -> list[str]:
        variants = self._manifest.variants
        several = len({variant.algorithm for variant in variants}) > 1
        return ["algorithm"] * several + self._manifest.swept

    def _medians_view(self, medians: Experiment, basis: ScoringBasis) -> str:
        problem, name = basis.problem, quality_name(basis)
        key = f"{self._key}-{digest(problem.label)[:8]}"
        view = saved_view(
            f"{problem.label} in {self._place}",
            tags=self._own | {PROBLEM_TAG: problem.digest},
            order=("rank", True),
            scores=["rank", name, "gap", "ert", "seeds"],
            settings=self._settings,
            curves={
                "gap": "median gap to the best known, over evaluations",
                name: f"median {name} over evaluations",
            },
            shown="SHOW_ALL",
        )
        self._set(medians, VIEW_TAG + key, view)
        return key

    def _overall_view(self, medians: Experiment) -> str:
        key = f"{self._key}-{ALL_PROBLEMS}"
        view = saved_view(
            f"All problems in {self._place}",
            tags=self._own | {PROBLEM_TAG: ALL_PROBLEMS},
            order=("rank", True),
            scores=["rank", "mean_rank", "best_on", "problems", REACHED],
            settings=["algorithm"],
            curves={REACHED: "share of all targets reached, over evaluations"},
            shown="SHOW_ALL",
        )
        self._set(medians, VIEW_TAG + key, view)
        return key

    def _races_view(self, races: Experiment) -> str:
        view = saved_view(
            self._place,
            tags=self._own,
            order=("tuned_gap", True),
            scores=["default_gap", "tuned_gap", "p_holm"],
            settings=["verdict", *self._manifest.swept],
            curves={RACE_CURVE: "median gap of each stage of the race, over its runs"},
            shown="SHOW_ALL",
        )
        self._set(races, VIEW_TAG + self._key, view)
        return self._key

    def _describe(self, experiment: Experiment, links: str) -> None:
        """A line for each folder. A description that the user has edited is left as it is."""
        self._set(experiment, LINKS_TAG + self._key, f"{as_markdown(self._place)}\n{links}")
        tags = self._client.get_experiment(experiment.experiment_id).tags
        lines = [text.split("\n") for key, text in tags.items() if key.startswith(LINKS_TAG)]
        note = "\n\n".join(": ".join(line) for line in sorted(lines)) if lines[1:] else links
        if not tags.get(NOTE_TAG) or digest(tags[NOTE_TAG]) == tags.get(WRITTEN_TAG):
            note = note if len(note) <= LONGEST_NOTE else links
            self._set(experiment, NOTE_TAG, note)
            self._set(experiment, WRITTEN_TAG, digest(note))

    def _set(self, experiment: Experiment, key: str, value: str) -> None:
        self._client.set_experiment_tag(experiment.experiment_id, key, value)
