"""Samples in the text format of Prometheus."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate

from prometheus_client import generate_latest
from prometheus_client.metrics_core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
)
from prometheus_client.metrics_core import Metric as Family
from prometheus_client.utils import floatToGoString

from datasources.metrics import Samples
from gateway.observing.meters import METRICS, Metric, Series


def render(samples: Samples) -> bytes:
    return generate_latest(_Collected(samples))


class _Collected:
    def __init__(self, samples: Samples) -> None:
        self._by_name: dict[str, dict[Series, float]] = defaultdict(dict)
        for series in sorted(samples):
            self._by_name[series[0]][series[1:]] = samples[series]

    def collect(self) -> Iterator[Family]:
        for metric in METRICS:
            build = _histogram if metric.kind == "histogram" else _plain
            yield build(metric, self._by_name[metric.name])


def _plain(metric: Metric, samples: Samples) -> Family:
    kind = CounterMetricFamily if metric.kind == "counter" else GaugeMetricFamily
    family = kind(metric.name, metric.help, labels=metric.labels)
    for labels, value in samples.items():
        family.add_metric(labels, value)
    if metric.kind == "counter" and not metric.labels and not samples:
        family.add_metric((), 0)  # Otherwise `rate` would miss the first increase.
    return family


def _histogram(metric: Metric, samples: Samples) -> Family:
    family = HistogramMetricFamily(metric.name, metric.help, labels=metric.labels)
    bounds = list(map(floatToGoString, metric.bounds))
    for labels in dict.fromkeys(series[:-1] for series in samples):
        counts = accumulate(samples.get((*labels, str(bound)), 0) for bound in metric.bounds)
        family.add_metric(labels, list(zip(bounds, counts, strict=True)), samples[*labels, "sum"])
    return family
