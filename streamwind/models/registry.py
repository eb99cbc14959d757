"""Every model by name. A new model is one line here."""

from collections.abc import Callable

from streamwind.models.base import Model, ModelContext
from streamwind.models.persistence import Persistence

YARDSTICK = "persistence"

MODELS: dict[str, Callable[[ModelContext], Model]] = {
    YARDSTICK: Persistence,
}
