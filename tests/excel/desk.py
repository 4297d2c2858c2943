"""The interpreter's Excel, as tests/two_months.py uses a spreadsheet program; and a small store to plan."""

from datetime import date

from tests.two_months import setting

MONTHS = [date(2022 + month // 12, month % 12 + 1, 1) for month in range(42)]
DEMAND = [
    ["Part", *MONTHS[:36]],
    ["00417", *[0, 0, 3, 0, 1, 0, 0, 0, 7, 0, 2, 0] * 3],
    ["=A1", *[4, 6, 5, 3, 7, 5] * 6],
    ["12E3", *[0, 0, 0, 0, 0, 20, 0, 0, 0] * 4],
]
PARTS = [["Part", "Price", "Lead time (months)"], ["00417", 12.5, 2], ["=A1", 3, 1], ["12E3", 80, 3]]
OVERHAULS = [["Month", "Kiln"], *([month, int(at % 9 == 5)] for at, month in enumerate(MONTHS))]


class Desk:
    def __init__(self, excel):
        self.excel, self.click = excel, excel.click

    def sheet(self, name):
        return next((sheet for sheet in self.excel.book.sheets_ if sheet.name == name), None) or self.excel.add_sheet(
            name
        )

    def range(self, where):
        name, _, address = where.partition("!")
        return self.excel.range(address, self.sheet(name))

    def put(self, where, rows):
        name, _, corner = where.partition("!")
        self.excel.put(corner, rows, self.sheet(name))

    def rows(self, sheet):
        return self.excel.rows(self.sheet(sheet))

    def select(self, where):
        self.sheet(where.partition("!")[0]).vba_get("Activate")
        self.range(where).vba_get("Select")

    def save_as(self, path):
        self.excel.book.vba_get("SaveAs", [str(path)])

    def title(self):
        return self.excel.book.name


def set_up(excel, **settings):
    """Demand with one of its cells selected, the other tables on sheets of their own, and settings by label."""
    desk = Desk(excel)
    for where, rows in {"Use!B3": DEMAND, "My parts!A1": PARTS, "Overhauls!A1": OVERHAULS}.items():
        desk.put(where, rows)
    desk.select("Use!D4")
    if settings:
        excel.click("settings")
    for label, value in settings.items():
        desk.put(setting(desk, label)[1], [[value]])
    desk.select("Use!D4")
    return desk


def state_of(excel):
    names = ("StatusBar", "Cursor", "DisplayAlerts", "ScreenUpdating", "EnableCancelKey")
    return [excel.app.vba_get(name) for name in names]
