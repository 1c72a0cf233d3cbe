"""Saved views, which make MLflow's UI open on the answer. This imports no MLflow.

The UI keeps a saved view as JSON in a tag of the experiment. A browser test guards that format.
"""

import json
import re
import time
from collections.abc import Sequence
from typing import Any

from cutexp.files.digest import digest

VIEW_TAG = "mlflow.sharedViewState."
FOLDER_TAG, CURRENT = "cutexp.folder.", "current"  # with its key, on each run of a study folder
PROBLEM_TAG = "cutexp.problem"
RANKING_TAG = "cutexp.ranking."  # with a folder's key: the experiment and the view to open
MOST_SETTINGS = 12  # columns


def folder_key(place: str) -> str:
    return digest(place)[:8]


def saved_view(
    title: str,
    *,
    tags: dict[str, str],
    order: tuple[str, bool],
    scores: Sequence[str],
    settings: Sequence[str],
    curves: dict[str, str],
    shown: str,
) -> str:
    """Runs with these `tags`, in `order`: a metric, and whether its least is first.

    `curves` are the metrics to chart, with their titles, and `shown` says of how many runs.
    """
    columns = [f"metrics.`{key}`" for key in scores]
    columns += [f"params.`{safe_key(key)}`" for key in settings[:MOST_SETTINGS]]
    widths = {column: min(240, 8 * len(column)) for column in columns}
    state = {
        "searchFilter": " and ".join(f"tags.`{key}` = '{value}'" for key, value in tags.items()),
        "orderByKey": f"metrics.`{order[0]}`",
        "orderByAsc": order[1],
        "selectedColumns": columns,
        "columnOrder": columns,
        "columnWidths": widths | {"attributes.`Run Name`": 300},
        "runsHiddenMode": shown,
        "compareRunCharts": [_chart(metric, name) for metric, name in curves.items()],
        "compareRunSections": [
            {"uuid": "curves", "name": "Convergence", "display": True, "isReordered": True}
            | {"columns": 1, "cardHeight": 520}
        ],
        "isAccordionReordered": True,
    }
    created = round(1000 * time.time())
    return json.dumps({"name": title[:100], "createdAt": created, "state": json.dumps(state)})


def _chart(metric: str, title: str) -> dict[str, Any]:
    return {
        "uuid": metric,
        "type": "LINE",
        "metricSectionId": "curves",
        "metricKey": metric,
        "displayName": title,
        "xAxisKey": "step",
        "xAxisScaleType": "log",
        "scaleType": "log" if metric.endswith("gap") else "linear",
        "lineSmoothness": 0,
        "displayPoints": False,
        "yAxisKey": "metric",
        "yAxisExpressions": [],
    }


def as_markdown(text: str) -> str:
    """Users' text, so that it stays text in a description."""
    return re.sub(r"[^\w ]|_", lambda found: f"&#{ord(found[0])};", " ".join(text.split()))


def safe_key(key: str) -> str:
    safe = re.sub(r"[^\w. -]", "_", key)
    return safe if len(safe) <= 250 else f"{safe[:230]}-{digest(key)}"
