"""What the VBA and the Python side must agree on. The builder writes these into the add-in."""

ADDIN_FILE = "spfc.xlam"  # Saved formulas name this file, so it never changes.
SETTINGS_FILE = (".spfc", "excel.conf")  # under the user's profile
SETTINGS_FORMAT = "1"

# -P keeps the current folder, often a workbook's, off the import path; -E does the same for PYTHONPATH.
SERVER_ARGUMENTS = ("-E", "-P", "-m", "xlwings_addin.excel.server")
FUNCTIONS_MODULE = "xlwings_addin.excel.udfs"
MACROS_MODULE = "xlwings_addin.excel.macro_calls"

ERROR_MARK = "\x1b"  # before an error's number; doubled where a text starts with it

# The settings sheet. Its hidden columns hold each row's option by name, and then the entries of its drop-down.
SETTINGS_SHEET = "spfc settings"
NAME_COLUMN, FIRST_CHOICE, CHOICE_COLUMNS = 26, 27, 60
