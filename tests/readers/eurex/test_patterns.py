import gc
import pkgutil
import re
from importlib import import_module

import pytest

from exday.intake import pages
from exday.readers import eurex
from exday.readers.eurex.patterns import lazy


def test_a_pattern_is_compiled_only_when_it_is_used():
    faulty = lazy("(")
    with pytest.raises(re.error):
        faulty.search("")


def test_every_pattern_of_the_readers_compiles():
    for package in (eurex, pages):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            import_module(module.name)
    lazy_class = type(lazy(""))
    patterns = [each for each in gc.get_objects() if type(each) is lazy_class and each.pattern != "("]
    assert len(patterns) > 100
    for each in patterns:
        each.search("")
