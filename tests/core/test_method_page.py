"""The page that maps the paper to the code must name things that exist."""

import re
from pkgutil import resolve_name


def test_every_function_on_the_method_page_exists(pytestconfig):
    page = (pytestconfig.rootpath / "docs" / "method.md").read_text(encoding="utf-8")
    names = re.findall(r"`(core(?:\.\w+){2,})`", page)
    assert len(names) > 20
    for name in names:
        assert callable(resolve_name(f"hetips.{name}"))
