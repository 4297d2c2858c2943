"""Each part's service target: its own, its criticality's, or the plan's."""

import numpy as np

from spfc_udfs.engine.arrays import Flags, Floats, Ints
from spfc_udfs.planning.settings import PlanSettings
from spfc_udfs.tables.phrases import counted, listed, percent
from spfc_udfs.tables.values.words import VITAL

HIGH_SERVICE, LOW_SERVICE = 0.99, 0.90
# Numbers are not guessed: 1 is the most critical in some plants and the least in others.
HIGH = VITAL
MEDIUM = ("b", "m", "e", "medium", "essential", "normal", "no")
LOW = ("c", "l", "d", "low", "desirable", "non-critical")


def service_targets(own: Floats, criticality: list[str], settings: PlanSettings, notes: list[str]) -> Floats:
    known = dict.fromkeys(HIGH, max(HIGH_SERVICE, settings.target)) | dict.fromkeys(MEDIUM, settings.target)
    known |= dict.fromkeys(LOW, min(LOW_SERVICE, settings.target))
    known |= {label.strip().casefold(): level for label, level in settings.criticality.items()}
    labels = {label: known.get(label.strip().casefold()) for label in sorted(set(criticality) - {""})}

    if used := [f"{label} {percent(level)}" for label, level in labels.items() if level]:
        measure = "Service" if settings.availability is None else "Availability"
        notes.append(f"{measure} targets by criticality: {listed(used, 12)}.")
    if unknown := [label for label, level in labels.items() if not level]:
        notes.append(
            f"Criticality {listed(unknown)} has no service target, so these parts get {percent(settings.target)}. "
            f'Set one with --criticality "{unknown[0]}=0.99", or add a service column to the parts table.'
        )
    present = {label.strip().casefold() for label in labels}
    if unused := [label for label in settings.criticality if label.strip().casefold() not in present]:
        notes.append(f"No part has the criticality {listed(unused)}, so that target is not used.")
    if (own > 0).any():
        notes.append(f"The parts table's own service target is used for {counted((own > 0).sum(), 'part')}.")
    if (own >= 1).any():
        notes.append("No stock can promise 100% service, so such targets are planned at 99.9%.")
    by_label = [labels.get(label) or settings.target for label in criticality]
    return np.where(own >= 1, 0.999, np.where(own > 0, own, by_label))


def criticality_classes(criticality: list[str], settings: PlanSettings) -> tuple[Ints, Flags]:
    """Each part's class, which meets its target on its own; and whether the part is vital."""
    labels = np.array([label.strip().casefold() for label in criticality])
    named = {label.strip().casefold(): level for label, level in settings.criticality.items()}
    above = [label for label, level in named.items() if level > settings.target]
    vital = np.isin(labels, [*above, *(label for label in HIGH if named.get(label, 1) >= settings.target)])
    known = np.isin(labels, [*HIGH, *MEDIUM, *LOW, *named])
    return np.unique(np.where(known, labels, ""), return_inverse=True)[1], vital
