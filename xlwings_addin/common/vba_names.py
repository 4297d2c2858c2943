"""The names that Excel shows for arguments, where VBA would refuse or mangle the declared ones."""

import re

from spfc_udfs import FUNCTIONS
from spfc_udfs.cells.boundary import WorksheetFunction

_BETTER = {
    "L": "lead_time",
    "min": "min_level",
    "max": "max_level",
    "reorder_point": "reorder_level",
    "order_qty": "order_quantity",
    "fill_rate": "fill_rate_target",
}

# Callers may pass this argument by name, so it stays. At worst, Excel shows the function LEAD_TIME in small letters.
_KEPT = {"lead_time"}

# VBA's reserved identifiers ([MS-VBAL] 3.3.5.2), and the words that its editor or Excel's objects claim.
_RESERVED = frozenset(
    re.findall(
        r"\w+",
        """
        abs addressof and any array as attribute base boolean byref byte byval call case cbool cbyte ccur cdate cdbl
        cdec cdecl cint circle clng clnglng clngptr close compare const csng cstr currency cvar cverr date debug decimal
        declare defbool defbyte defcur defdate defdbl defdec defint deflng deflnglng deflngptr defobj defsng defstr
        defvar dim do doevents double each else elseif empty end endif enum eqv erase error event exit false fix for
        friend function get global gosub goto if imp implements in input inputb int integer is lbound len lenb let like
        line lineinput local lock long longlong longptr loop lset me mid mod name new next not nothing null object on
        open option optional or paramarray preserve print private property pset public put raiseevent range redim rem
        resume return rset scale seek select set sgn shared single spc static step stop string sub tab text then time
        to true type typeof ubound unlock until variant wend while width with withevents write xor
        """,
    )
)


def argument_names(function: WorksheetFunction) -> list[str]:
    """VBA ignores case and keeps one spelling of a name, so an argument must not be named like any function."""
    taken = set(_RESERVED | ({name.lower() for name in FUNCTIONS} - _KEPT) | {function.name.lower()})
    names = []
    for argument in function.arguments:
        name = _BETTER.get(argument.name, argument.name).lower()
        if name.startswith("vb_"):  # VBA's own attributes
            name = f"the_{name}"
        while name in taken:
            name += "_value"
        taken.add(name)
        names.append(name)
    return names


def is_usable(function_name: str) -> bool:
    """Excel reads CV2 and R1C1 as cells."""
    looks_like_a_cell = re.fullmatch(r"[A-Z]{1,3}\d+|R\d*(C\d*)?|C\d*", function_name.upper())
    return not looks_like_a_cell and function_name.lower() not in _RESERVED
