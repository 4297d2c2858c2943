"""Dated issues as a plan sees them: single requests, in a store that orders every night."""

from dataclasses import replace

from spfc_udfs.planning.inputs.catalogue import Catalogue
from spfc_udfs.planning.settings import PlanSettings


def with_requests(catalogue: Catalogue, settings: PlanSettings, notes: list[str]) -> Catalogue:
    """A cycle-service plan stays with period totals, and so agrees with REORDER_POINT."""
    if (requests := catalogue.table.requests) is None or settings.availability is None:
        return catalogue
    return replace(catalogue, requests=requests.moved(catalogue.current))
