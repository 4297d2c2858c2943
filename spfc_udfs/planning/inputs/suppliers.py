"""Lead times as suppliers really deliver."""

from spfc_udfs.planning.inputs.catalogue import Catalogue
from spfc_udfs.planning.settings import PlanSettings
from spfc_udfs.tables.model import Receipts


def with_suppliers(
    catalogue: Catalogue, settings: PlanSettings, receipts: Receipts | None, notes: list[str]
) -> Catalogue:
    notes += receipts.notes if receipts else []
    return catalogue
