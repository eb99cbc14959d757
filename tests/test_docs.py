"""The Python in the README and the docs runs, a page at a time and in order.

A block that shows `>>>` must also print what it shows. One that needs a running service follows
`<!-- needs a broker -->`, and is only compiled.
"""

import doctest
import re

import pytest

from tests.support import ROOT

BLOCK = re.compile(r"(<!-- needs a broker -->\s*)?^```(?:python|pycon)\n(.*?)^```", re.M | re.S)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=lambda page: page.name
)
def test_a_pages_python_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text("utf-8"), {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        line, source = text.count("\n", 0, block.start(2)), block[2]
        if source.startswith(">>>"):
            session = doctest.DocTestParser().get_doctest(source, names, page.name, str(page), line)
            assert not doctest.DocTestRunner().run(session, clear_globs=False).failed
            names = session.globs
        else:
            code = compile("\n" * line + source, page, "exec")
            if not block[1]:
                exec(code, names)
