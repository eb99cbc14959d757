"""The off-site model: η(t) = μ + Σ βⱼ yⱼ(t − 1) + f₁(t) + f₂(hour of day), for each station."""

from typing import NamedTuple

import numpy as np

from streamwind.arrays import Floats
from streamwind.inla.problem import priors
from streamwind.inla.problem.model import Field
from streamwind.inla.solvers.banded import single_series
from streamwind.models.base import Layout, Model, ModelContext, Prediction
from streamwind.models.history import History, latest
from streamwind.models.paper.neighbours import Neighbourhood, choose_neighbours
from streamwind.models.paper.parameters import stand_in
from streamwind.models.paper.settings import PaperSettings
from streamwind.models.paper.stages import DAY, Outcome, Stages, Window
from streamwind.models.part import Part, results
from streamwind.state import State, StationMoves


class SiteFit(NamedTuple):
    outcome: Outcome
    neighbours: list[int]


class Site(Part[SiteFit]):
    """One station's neighbours and stages."""

    def __init__(
        self, station: int, side_size: int, context: ModelContext, paper: PaperSettings, tail: bool
    ) -> None:
        self._station, self._network = station, context.network
        self._window = paper.offsite_window_hours or paper.window_hours * side_size
        self.memory = self._window + DAY
        self.cost = (2 if tail else 1) * (1 + self._window / 1500)
        self._stages = Stages(context.network.ids[station], context, paper, tail)
        self._field = Field(
            single_series(),
            (priors.diffuse_precision_prior("precision", *paper.priors.offsite_precision),),
            priors.correlation_prior("correlation", *paper.priors.correlation),
            sums_to_zero=True,
        )
        self.neighbourhood = Neighbourhood()
        self._chosen_at: int | None = None

    def step(self, history: History) -> SiteFit:
        speed = history.speed(self.memory)
        midnight = history.hour - history.hour % DAY
        if self._chosen_at != midnight:
            self._choose_neighbours(history, midnight)
        neighbours = list(self.neighbourhood.stations)
        covariates = carry_forward(speed[:, neighbours])[-self._window - 1 : -1]
        window = Window(history.hour, speed[-self._window :, [self._station]], covariates)
        return SiteFit(self._stages.refit(window, self._field), neighbours)

    def export_state(self) -> State:
        return {
            "chosen_at": self._chosen_at,
            "neighbours": [self._network.ids[other] for other in self.neighbourhood.stations],
            "directions": list(self.neighbourhood.directions),
            "stages": self._stages.export_state(),
        }

    def restore_state(self, state: State, moves: StationMoves) -> None:
        index = self._network.index
        self._chosen_at = state["chosen_at"] if moves.unchanged else None
        self._stages.restore_state(state["stages"])
        remaining = tuple(index[other] for other in state["neighbours"] if other in index)
        self.neighbourhood = Neighbourhood(remaining, tuple(state["directions"]))

    def _choose_neighbours(self, history: History, midnight: int) -> None:
        """Choose from the hours up to midnight, so that it does not matter when a model began."""
        hours = self._window + history.hour - midnight
        speed = history.speed(hours)[: self._window]
        direction = history.direction(hours)[: self._window, self._station]
        chosen = choose_neighbours(self._network, self._station, speed, direction)
        if chosen.stations != self.neighbourhood.stations:
            self._stages.forget_modes()  # the old slopes are no place to start from
        self.neighbourhood, self._chosen_at = chosen, midnight


class OffsiteModel(Model):
    """`offsite:paper`, or without `tail` its baseline `offsite:gamma`."""

    def __init__(self, context: ModelContext, paper: PaperSettings, tail: bool = True) -> None:
        self._context, self._paper, self._tail = context, paper, tail
        sides = context.network.sides.values()
        size = {station: len(side) for side in sides for station in side.tolist()}
        self._sites = {
            name: Site(station, size[station], context, paper, tail)
            for station, name in enumerate(context.network.ids)
        }
        self.memory = max(site.memory for site in self._sites.values())

    def step(self, history: History) -> Prediction:
        context, speed = self._context, history.speed(self.memory)
        fits = results(self._sites.values(), history)
        parameters = stand_in(speed, context.network.distances, context.horizons, self._paper)
        lagged = self._lagged_speeds(np.nan_to_num(latest(speed)[0]), fits)
        for station, (outcome, neighbours) in enumerate(fits):
            if outcome.fitted:
                own = outcome.fitted.parameters(context.horizons, lagged[:, neighbours])
                parameters.place(np.array([station]), own)
        status = np.array([fit.outcome.status for fit in fits], dtype=np.int64)
        refits = [refit for fit in fits for refit in fit.outcome.refits]
        return parameters.prediction(self._paper, self._tail, status, refits)

    def independent_parts(self) -> list[Site]:
        return list(self._sites.values())

    def export_state(self) -> State:
        sites = {name: site.export_state() for name, site in self._sites.items()}
        times = {site.pop("chosen_at") for site in sites.values()}
        return {"chosen_at": times.pop() if len(times) == 1 else None, "sites": sites}

    def restore_state(self, state: State, moves: StationMoves) -> None:
        shared = {"chosen_at": state["chosen_at"]}
        for name in state["sites"].keys() & self._sites.keys():
            self._sites[name].restore_state(shared | state["sites"][name], moves)

    def layout(self) -> Layout:
        ids = self._context.network.ids
        chosen = {name: site.neighbourhood for name, site in self._sites.items()}
        return Layout(
            neighbours={s: tuple(ids[other] for other in n.stations) for s, n in chosen.items()},
            dominant_directions={s: n.directions for s, n in chosen.items() if n.directions},
        )

    def _lagged_speeds(self, newest: Floats, fits: list[SiteFit]) -> Floats:
        """Return the speeds an hour before each horizon: the latest, then forecasts."""
        lagged = np.tile(newest, (self._context.horizons, 1))
        for known in range(1, len(lagged)):
            for station, (outcome, neighbours) in enumerate(fits):
                if outcome.fitted:
                    means = outcome.fitted.mean_speed(lagged[:known, neighbours])
                    lagged[known, station] = means[-1, 0]
        return lagged


def carry_forward(speed: Floats) -> Floats:
    """Fill gaps with the speed before them, or at the start with the first; covariates need one."""
    seen = np.isfinite(speed)
    rows = np.where(seen, np.arange(len(speed))[:, None], seen.argmax(axis=0))
    return np.nan_to_num(np.take_along_axis(speed, np.maximum.accumulate(rows), axis=0))
