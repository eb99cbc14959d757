import pkgutil
import re
import tomllib

from streamwind.models.paper.settings import PaperSettings, PriorSettings
from tests.support import ROOT

PAGE = (ROOT / "docs" / "model.md").read_text("utf-8")


def test_the_code_that_it_names_exists():
    names = re.findall(r"`((?:inla|models|predictive)\.[\w.]+)`", PAGE)
    assert len(names) > 20
    for name in names:
        assert pkgutil.resolve_name(f"streamwind.{name}")


def test_it_shows_every_setting_with_its_default():
    (block,) = re.findall(r"```toml\n(.*?)```", PAGE, re.S)
    assert PaperSettings(**tomllib.loads(block)["paper"]) == PaperSettings()
    assert all(key in block for key in [*PaperSettings.model_fields, *PriorSettings.model_fields])
