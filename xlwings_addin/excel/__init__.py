"""The add-in for Excel on Windows: its VBA, its builder, its installer, and the Python that answers it."""

import spfc_udfs.moved  # noqa: F401  Some of this package's released modules are elsewhere now.
