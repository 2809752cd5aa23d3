"""The examples in the docstrings."""

import doctest
from importlib import import_module

import pytest

MODULES = """dispatch files.queue_file files.result_json model.coxian model.queue model.result
model.spelling numerics.erlang reduction.mean_value"""


@pytest.mark.parametrize("name", MODULES.split())
def test_the_examples_print_what_they_say(name):
    failed, attempted = doctest.testmod(import_module(f"queues.{name}"))
    assert attempted
    assert not failed
