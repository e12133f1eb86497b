import doctest
import importlib

import pytest

MODULES = "account placing properties spreadsheet units uses writers.arcs"


@pytest.mark.parametrize("name", [*(f"_files.{m}" for m in MODULES.split()), "_drawing.report"])
def test_the_examples_in_docstrings_run(name):
    failed, tried = doctest.testmod(importlib.import_module(f"trodden.{name}"))
    assert tried and not failed
