"""The colours of a study's curves in MLflow, whose own are drawn at random and often alike."""

import colorsys

from cutexp.charts.chart import COLOURS
from cutexp.study.records import Manifest, VariantEntry

GOLDEN = 0.618  # steps of this share of the circle keep hues far apart


class Colours:
    """One for each algorithm. Where a study has only one algorithm, one for each variant."""

    def __init__(self, manifest: Manifest) -> None:
        self._by_label = len({entry.algorithm for entry in manifest.variants}) == 1
        names = sorted({self._name(entry) for entry in manifest.variants})
        self._places = {name: place for place, name in enumerate(names)}

    def of(self, entry: VariantEntry) -> str:
        if (place := self._places[self._name(entry)]) < len(COLOURS):
            return COLOURS[place]
        channels = colorsys.hls_to_rgb(place * GOLDEN % 1, 0.75, 0.6)
        return "#" + bytes(round(255 * one) for one in channels).hex()

    def _name(self, entry: VariantEntry) -> str:
        return entry.label if self._by_label else entry.algorithm
