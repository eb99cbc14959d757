"""The off-site model: η(t) = μ + Σ βⱼ yⱼ(t − 1) + f₁(t) + f₂(hour of day), for each station."""

import numpy as np

from streamwind.arrays import Floats
from streamwind.inla import priors
from streamwind.inla.banded import single_series
from streamwind.inla.model import Field
from streamwind.models.base import Layout, Model, ModelContext, Prediction
from streamwind.models.history import History
from streamwind.models.paper.neighbours import Neighbourhood, choose_neighbours
from streamwind.models.paper.parameters import stand_in
from streamwind.models.paper.settings import PaperSettings
from streamwind.models.paper.stages import DAY, Outcome, Stages, Window
from streamwind.state import State, StationMoves


class Site:
    """One station's neighbours and stages."""

    def __init__(
        self, station: int, side_size: int, context: ModelContext, paper: PaperSettings, tail: bool
    ) -> None:
        self.station = station
        self.window = paper.offsite_window_hours or paper.window_hours * side_size
        self.stages = Stages(context.network.ids[station], context, paper, tail)
        self.neighbourhood = Neighbourhood()

    @property
    def neighbours(self) -> list[int]:
        return list(self.neighbourhood.stations)

    def adopt(self, neighbourhood: Neighbourhood) -> None:
        """Change neighbours, whose old slopes are then no place to start from."""
        if neighbourhood.stations != self.neighbourhood.stations:
            self.stages.forget_modes()
        self.neighbourhood = neighbourhood


class OffsiteModel(Model):
    """`offsite:paper`, or without `tail` its baseline `offsite:gamma`."""

    def __init__(self, context: ModelContext, paper: PaperSettings, tail: bool = True) -> None:
        self._context, self._paper, self._tail = context, paper, tail
        sides, settings = context.network.sides.values(), paper.priors
        size = {station: len(side) for side in sides for station in side.tolist()}
        self._sites = [
            Site(station, size[station], context, paper, tail) for station in sorted(size)
        ]
        self.memory = max(site.window for site in self._sites) + DAY
        self._field = Field(
            single_series(),
            (priors.diffuse_precision_prior("precision", *settings.offsite_precision),),
            priors.correlation_prior("correlation", *settings.correlation),
            sums_to_zero=True,
        )
        self._chosen_at: int | None = None

    def step(self, history: History) -> Prediction:
        context, speed = self._context, history.speed(self.memory)
        midnight = history.hour - history.hour % DAY
        if self._chosen_at != midnight:
            self._choose_neighbours(history, midnight)
        filled = carry_forward(speed)
        outcomes = [self._refit(site, history.hour, speed, filled) for site in self._sites]

        parameters = stand_in(speed, context.network.distances, context.horizons, self._paper)
        lagged = self._lagged_speeds(filled[-1], outcomes)
        for site, outcome in zip(self._sites, outcomes, strict=True):
            if outcome.fitted:
                own = outcome.fitted.parameters(context.horizons, lagged[:, site.neighbours])
                parameters.place(np.array([site.station]), own)
        status = np.array([outcome.status for outcome in outcomes], dtype=np.int64)
        refits = [refit for outcome in outcomes for refit in outcome.refits]
        return parameters.prediction(self._paper, self._tail, status, refits)

    def export_state(self) -> State:
        ids = self._context.network.ids
        sites = {
            ids[site.station]: {
                "neighbours": [ids[neighbour] for neighbour in site.neighbours],
                "directions": list(site.neighbourhood.directions),
                "stages": site.stages.export_state(),
            }
            for site in self._sites
        }
        return {"chosen_at": self._chosen_at, "sites": sites}

    def restore_state(self, state: State, moves: StationMoves) -> None:
        index = self._context.network.index
        self._chosen_at = state["chosen_at"] if moves.unchanged else None
        for station in state["sites"].keys() & index.keys():
            site, stored = self._sites[index[station]], state["sites"][station]
            site.stages.restore_state(stored["stages"])
            remaining = tuple(index[other] for other in stored["neighbours"] if other in index)
            site.neighbourhood = Neighbourhood(remaining, tuple(stored["directions"]))

    def layout(self) -> Layout:
        ids = self._context.network.ids
        chosen = {ids[site.station]: site.neighbourhood for site in self._sites}
        return Layout(
            neighbours={s: tuple(ids[other] for other in n.stations) for s, n in chosen.items()},
            dominant_directions={s: n.directions for s, n in chosen.items() if n.directions},
        )

    def _choose_neighbours(self, history: History, midnight: int) -> None:
        """Choose from the hours up to midnight, so that it does not matter when a model began."""
        past = slice(self.memory - (history.hour - midnight))
        speed, direction = history.speed(self.memory)[past], history.direction(self.memory)[past]
        for site in self._sites:
            window = speed[-site.window :], direction[-site.window :, site.station]
            site.adopt(choose_neighbours(self._context.network, site.station, *window))
        self._chosen_at = midnight

    def _refit(self, site: Site, hour: int, speed: Floats, filled: Floats) -> Outcome:
        covariates = filled[-site.window - 1 : -1, site.neighbours]
        window = Window(hour, speed[-site.window :, [site.station]], covariates)
        return site.stages.refit(window, self._field)

    def _lagged_speeds(self, latest: Floats, outcomes: list[Outcome]) -> Floats:
        """Return the speeds an hour before each horizon: the latest, then forecasts."""
        lagged = np.tile(latest, (self._context.horizons, 1))
        for known in range(1, len(lagged)):
            for site, outcome in zip(self._sites, outcomes, strict=True):
                if outcome.fitted:
                    means = outcome.fitted.mean_speed(lagged[:known, site.neighbours])
                    lagged[known, site.station] = means[-1, 0]
        return lagged


def carry_forward(speed: Floats) -> Floats:
    """Fill gaps with the speed before them, or at the start with the first; covariates need one."""
    seen = np.isfinite(speed)
    rows = np.where(seen, np.arange(len(speed))[:, None], seen.argmax(axis=0))
    return np.nan_to_num(np.take_along_axis(speed, np.maximum.accumulate(rows), axis=0))
