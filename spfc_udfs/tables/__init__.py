"""A file or a grid of cells to a demand table, with notes on what was assumed.

Start at `read`. The data flows through source, values, layout, parts and demand, and imports never go against it.
"""

from spfc_udfs.moved import ALIASES as ALIASES  # A release had the table here.
