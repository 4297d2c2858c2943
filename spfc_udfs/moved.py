"""Modules that a release had elsewhere. Each can still be imported by its old name."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# By the package that they were in: the one that they are in now, and their names.
_MOVED = {
    "spfc_udfs.tables": {
        "spfc_udfs.tables.source": "files files.markup files.sheets files.survey files.text files.workbook grid",
        "spfc_udfs.tables.values": "words figures labels dates timeline",
        "spfc_udfs.tables.layout": "columns period_order period_headers line_columns totals other_rows",
        "spfc_udfs.tables.parts": "ledger part_numbers lead_times details parts_table",
        "spfc_udfs.tables.demand": "movements lines wide sheet_choice from_ranges",
    },
    "spfc_udfs.planning": {
        "spfc_udfs.planning.inputs": "catalogue succession service_targets rule previous known_demand",
        "spfc_udfs.planning.policy": "forecasting decisions outcome availability cycle_service steady levels",
        "spfc_udfs.planning.evidence": "backtest track_record changes",
        "spfc_udfs.planning.supply": "transfers purchases",
        "spfc_udfs.planning.advice": "exceptions why stated plan_columns",
        "spfc_udfs.planning.output": "headlines erp_levels table_report",
    },
    "spfc_udfs.engine.accuracy": {"spfc_udfs.engine.scores": "measures tracking across"},
    "xlwings_addin.excel": {"xlwings_addin.common": "protocol vba_names ribbon", "xlwings_addin.macros": "cancel"},
}
_RENAMED = {
    "spfc_udfs.engine.lead_time.methods": "spfc_udfs.engine.outlook",
    "xlwings_addin.cli.plan_options": "xlwings_addin.cli.flags",
    "xlwings_addin.cli.read_options": "xlwings_addin.cli.flags",
}
ALIASES = _RENAMED | {
    f"{old}.{name}": f"{new}.{name}"
    for old, homes in _MOVED.items()
    for new, names in homes.items()
    for name in names.split()
}


class _Aliases(MetaPathFinder, Loader):
    """Gives the module itself under its old name, and only when asked, so that importing stays quick."""

    def find_spec(self, fullname: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(fullname, self) if fullname in ALIASES else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(ALIASES[module.__name__])


sys.meta_path.insert(0, _Aliases())
