"""What an experiment opens on: its saved views, and links in its description."""

from collections.abc import Sequence

from mlflow import MlflowClient
from mlflow.entities import Experiment

from cutexp.analysis.measures import quality_name
from cutexp.files.digest import digest
from cutexp.study.basis import ScoringBasis
from cutexp.study.records import Manifest
from cutexp.tracking.address import artifact_page, runs_page
from cutexp.tracking.views import (
    CURRENT,
    FOLDER_TAG,
    PROBLEM_TAG,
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
        bases: Sequence[ScoringBasis],
        report: str | None,
    ) -> None:
        """`report` is the id of the run that holds it."""
        runs = runs_page(experiment.experiment_id, self._key)
        # With one seed a variant, the runs' own curves are the medians.
        curves = {"": runs}
        if medians:
            curves = {
                one.problem.label: self._medians_view(medians, one) for one in bases[:MOST_PROBLEMS]
            }
        links = [
            f"[{as_markdown(label) if len(curves) > 1 else 'Median convergence curves'}]"
            f"({page}&compareRunsMode=CHART)"
            for label, page in curves.items()
        ]
        lead = "Median convergence curves: " if len(curves) > 1 else ""
        if report:
            links.append(f"[Report]({artifact_page(experiment.experiment_id, report, REPORT)})")
        self._describe(experiment, lead + " · ".join(links))
        if medians:
            self._describe(medians, f"Each row is a variant's median. [All runs]({runs})")

    def forget(self, experiment: Experiment, former: str) -> None:
        """Take away what the folder left under the key that it had before it was moved."""
        for tag in experiment.tags:
            if tag.startswith((VIEW_TAG + former, LINKS_TAG + former)):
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
            scores=["rank", name, "gap", "seeds"],
            settings=self._settings,
            curves={
                "gap": "median gap to the best known, over evaluations",
                name: f"median {name} over evaluations",
            },
            shown="SHOW_ALL",
        )
        self._set(medians, VIEW_TAG + key, view)
        return runs_page(medians.experiment_id, key)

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
