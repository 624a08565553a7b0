"""A gauge in one expression."""

from collections.abc import Mapping

from prometheus_client.core import GaugeMetricFamily


def gauge(name: str, meaning: str, value: float | None) -> GaugeMetricFamily:
    """With None it has no sample: a figure that is not known is not zero."""
    return GaugeMetricFamily(f"itt_{name}", meaning, value)


def gauges(name: str, meaning: str, label: str, values: Mapping[str, float]) -> GaugeMetricFamily:
    family = GaugeMetricFamily(f"itt_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family
