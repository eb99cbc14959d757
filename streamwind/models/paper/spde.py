"""The SPDE model: η(s, t) = μ + u(s, t) + f₂(hour of day), fitted to each side as a whole."""

import numpy as np
from scipy.spatial.distance import pdist

from streamwind.arrays import Ints
from streamwind.inla.fields.mesh import build_mesh
from streamwind.inla.problem import priors
from streamwind.inla.problem.model import Field
from streamwind.inla.solvers.choice import matern_solver
from streamwind.models.base import Layout, Model, ModelContext, Prediction, Refit
from streamwind.models.history import History
from streamwind.models.paper.parameters import stand_in
from streamwind.models.paper.settings import PaperSettings
from streamwind.models.paper.stages import Outcome, Stages, Window
from streamwind.models.part import Part, results
from streamwind.state import State, StationMoves


class Side(Part[Outcome]):
    """One side's mesh, its field u and its stages."""

    def __init__(
        self, name: str, stations: Ints, context: ModelContext, paper: PaperSettings, tail: bool
    ) -> None:
        self.stations, self._window = stations, paper.window_hours
        self.cost = (2 if tail else 1) * (1 + (len(stations) / 8) ** 2)
        self.stages = Stages(name, context, paper, tail)
        self.mesh, node_of_station = build_mesh(context.network.positions[stations])
        self._solver = matern_solver(self.mesh, node_of_station, paper.solver)
        self._priors = paper.priors
        distances = pdist(self.mesh.nodes[np.unique(node_of_station)])
        # One site says nothing of the range, and its mesh is drawn as if it were 1 km across.
        self._median_distance = float(np.median(distances)) if distances.size else 1.0

    def step(self, history: History) -> Outcome:
        window = Window(history.hour, history.speed(self._window)[:, self.stations])
        return self.stages.refit(window, self.field(window.wind_sd()))

    def export_state(self) -> State:
        return self.stages.export_state()

    def restore_state(self, state: State, moves: StationMoves) -> None:
        self.stages.restore_state(state)
        if not moves.unchanged:
            self.stages.forget_modes()

    def field(self, wind_sd: float) -> Field:
        """Return the Matérn field that follows an AR(1), with the paper's priors."""
        range_limit, range_chance = self._priors.field_range
        sd_limit, sd_chance = self._priors.field_sd
        space = (
            priors.range_prior("range_km", range_limit * self._median_distance, range_chance),
            priors.deviation_prior("field_sd", sd_limit * wind_sd, sd_chance),
        )
        correlation = priors.correlation_prior("correlation", *self._priors.correlation)
        return Field(self._solver, space, correlation)


class SpdeModel(Model):
    """`spde:paper`, or without `tail` its baseline `spde:gamma`."""

    def __init__(self, context: ModelContext, paper: PaperSettings, tail: bool = True) -> None:
        self._context, self._paper, self._tail = context, paper, tail
        self.memory = paper.window_hours
        self._sides = {
            name: Side(name, stations, context, paper, tail)
            for name, stations in context.network.sides.items()
        }

    def step(self, history: History) -> Prediction:
        network, horizons = self._context.network, self._context.horizons
        speed = history.speed(self.memory)
        parameters = stand_in(speed, network.distances, horizons, self._paper)
        status = np.empty(len(network), dtype=np.int64)
        refits: list[Refit] = []
        sides = self.independent_parts()
        for side, outcome in zip(sides, results(sides, history), strict=True):
            if outcome.fitted:
                parameters.place(side.stations, outcome.fitted.parameters(horizons))
            status[side.stations] = outcome.status
            refits += outcome.refits
        return parameters.prediction(self._paper, self._tail, status, refits)

    def independent_parts(self) -> list[Side]:
        return list(self._sides.values())

    def export_state(self) -> State:
        return {name: side.export_state() for name, side in self._sides.items()}

    def restore_state(self, state: State, moves: StationMoves) -> None:
        for name in self._sides.keys() & state.keys():
            self._sides[name].restore_state(state[name], moves)

    def layout(self) -> Layout:
        meshes = {name: (s.mesh.nodes, s.mesh.triangles) for name, s in self._sides.items()}
        return Layout(meshes=meshes)
