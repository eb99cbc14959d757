"""Every model by name. A new model is one line here."""

from collections.abc import Callable

from streamwind.models.base import Model, ModelContext
from streamwind.models.learned import Adaptive, Calibrated
from streamwind.models.paper.offsite import OffsiteModel
from streamwind.models.paper.spde import SpdeModel
from streamwind.models.persistence import Persistence

YARDSTICK = "persistence"

MODELS: dict[str, Callable[[ModelContext], Model]] = {
    "adaptive": Adaptive,
    "spde": lambda context: Calibrated(context, SpdeModel(context, tail=True)),
    "offsite": lambda context: Calibrated(context, OffsiteModel(context, tail=True)),
    "spde:paper": lambda context: SpdeModel(context, tail=True),
    "offsite:paper": lambda context: OffsiteModel(context, tail=True),
    "spde:gamma": lambda context: SpdeModel(context, tail=False),
    "offsite:gamma": lambda context: OffsiteModel(context, tail=False),
    YARDSTICK: Persistence,
}
