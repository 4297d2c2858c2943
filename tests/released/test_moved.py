from importlib import import_module

import pytest

from spfc_udfs.moved import ALIASES
from spfc_udfs.tables.layout import layout


@pytest.mark.parametrize("old", ALIASES)
def test_a_released_import_path_gives_the_module_itself(old):
    assert import_module(old) is import_module(ALIASES[old])


def test_the_layout_package_stands_in_for_the_released_module():
    from spfc_udfs.tables.layout import Layout, find_layout

    assert (Layout, find_layout) == (layout.Layout, layout.find_layout)
