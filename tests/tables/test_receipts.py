"""Past purchase orders."""

from datetime import date

import numpy as np
import pytest

from spfc_udfs.tables.model import ReadError
from spfc_udfs.tables.options import ReadOptions
from spfc_udfs.tables.read import read_receipts
from tests.tables.files import cells, read

TABLE = read("Part|2025-01|2025-02 \n 00417|1|0 \n b-2|0|2")


def receipts(text, **options):
    return read_receipts(cells(text), TABLE, ReadOptions(**options))


def gaps(found):
    return [None if np.isnan(gap) else gap for gap in found.received - found.ordered]


@pytest.mark.parametrize(
    "header",
    [
        "part|ordered|received|supplier",
        "Item No.|Order Date|Posting Date|Vendor",
        "MATNR|BEDAT|BUDAT|LIFNR",
        "Artikel|Bestelldatum|Wareneingang|Lieferant",
        "Product|Order Reference/Confirmation Date|Order Reference/Arrival|Vendor",
        "ITEMNUM|ORDERDATE|ACTUALDATE|VENDOR",
        "Part|PO date|Delivery date|Supplier",
    ],
)
def test_lines_are_read_with_open_ones_and_strangers(header):
    found = receipts(
        f"{header} \n 417|2025-01-03|2025-01-13|Acme \n X9|2025-01-04|2025-01-02|Acme \n B-2|2025-02-01||Hydro"
    )
    assert (found.rows.tolist(), found.parts, gaps(found)) == ([0, -1, 1], ["00417", "X9", "b-2"], [10, -2, None])
    assert (found.suppliers, found.places) == (["Acme", "Acme", "Hydro"], ["row 2", "row 3", "row 4"])
    assert found.ordered[0] == date(2025, 1, 3).toordinal()


def test_a_promised_date_is_no_receipt_and_cancelled_lines_never_happened():
    found = receipts(
        """
        Part|Order date|Expected receipt date|Date received|Status
        00417|01/02/2025|05/02/2025|21/02/2025|Received
        00417|02/02/2025|05/02/2025||Cancelled
        b-2|03/02/2025|05/02/2025||RFQ
        b-2|04/02/2025|05/02/2025|00.00.0000|Open""".rstrip().removeprefix("\n")
    )
    assert gaps(found) == [20, None]


def test_text_in_place_of_a_date_is_named():
    with pytest.raises(ReadError, match="cell C3, holds 'soon'"):
        receipts("Part|Order date|Receipt date \n b-2|2025-01-03|2025-01-13 \n b-2|2025-01-04|soon")
