"""Calc's end of the spfc menu: it carries out the requests that xlwings_addin/macros/spreadsheet.py lists.

A copy of this package runs in Calc's own Python, which may be older than ours and has only the standard library.
"""
