"""Every model by name. A new model is one line here."""

from collections.abc import Callable
from functools import partial

from streamwind.models.base import Model, ModelContext
from streamwind.models.online import Adaptive, PostProcessed
from streamwind.models.paper.offsite import OffsiteModel
from streamwind.models.paper.settings import PaperSettings
from streamwind.models.paper.spde import SpdeModel
from streamwind.models.persistence import Persistence

BASELINE = "persistence"

Builder = Callable[[ModelContext, PaperSettings], Model]


def _post_processed(build: Builder) -> Builder:
    return lambda context, paper: PostProcessed(context, build(context, paper))


MODELS: dict[str, Builder] = {
    "adaptive": lambda context, _: Adaptive(context),
    "spde": _post_processed(SpdeModel),
    "offsite": _post_processed(OffsiteModel),
    "spde:paper": SpdeModel,
    "offsite:paper": OffsiteModel,
    "spde:gamma": partial(SpdeModel, tail=False),
    "offsite:gamma": partial(OffsiteModel, tail=False),
    BASELINE: lambda context, _: Persistence(context),
}
