"""The derivatives of log Z in the temperature."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields

from ._library import CResult


@dataclass(frozen=True)
class Thermo:
    """For weights exp(-beta H): beta <H>, S/k and C/k of the whole model."""

    energy: float  # the mean of -log(weight)
    entropy: float  # in nats
    specific_heat: float  # the variance of log(weight)
    energy_error: float
    entropy_error: float
    specific_heat_error: float


def thermo_of(r: CResult) -> Thermo | None:
    """Returns the Thermo in r, if it has one."""
    if math.isnan(r.energy):
        return None
    return Thermo(*(getattr(r, f.name) for f in fields(Thermo)))
