"""Against R-INLA 23.04.24, on the ten cases that the outside data describe."""

import json
import math

import numpy as np
import pandas as pd
import pytest

from streamwind.inla.fields.autoregression import Autoregression
from streamwind.inla.fields.matern import Matern
from streamwind.inla.fields.mesh import Mesh
from streamwind.inla.hyperparameters.fit import fit
from streamwind.inla.hyperparameters.optimise import measure_curvature
from streamwind.inla.latent.moments import covariances
from streamwind.inla.problem import priors
from streamwind.inla.problem.effects import Effects, cyclic_walk, design_matrix
from streamwind.inla.problem.model import Field, LatentModel
from streamwind.inla.solvers.banded import BandedSolver
from tests.inla.examples import CORRELATION, LIKELIHOODS, mode_at, series_field

pytestmark = pytest.mark.reference

HOURS = 123
STAGES = {"gamma": "gamma", "bernoulli": "bernoulli", "gp": "pareto"}
SPDE_CASES = ["spde-gamma", *(f"spde-{stage}-fixed" for stage in STAGES)]
CASES = SPDE_CASES + [f"offsite-{stage}{fixed}" for stage in STAGES for fixed in ("", "-fixed")]


def interpolation(mesh, points):
    """Barycentric weights, (points, nodes): R-INLA's mesh has no nodes at the stations."""
    corners = np.insert(mesh.nodes, 2, 1, axis=1)[mesh.triangles].mT
    weights = np.zeros((len(points), len(mesh.nodes)))
    for row, point in zip(weights, points, strict=True):
        barycentric = np.linalg.solve(corners, [*point, 1])
        inside = barycentric.min(axis=1).argmax()
        row[mesh.triangles[inside]] = barycentric[inside]
    return weights


class Case:
    def __init__(self, shared, name):
        self.folder = shared / "reference" / name
        self.spec = json.loads((self.folder / "spec.json").read_text())
        self.expected = json.loads((self.folder / "expected.json").read_text())
        self.theta = self.of_hyperparameters("mode_internal")
        rows = self.table("input")
        stations = rows.get("station", self.spec["stations"] * len(rows))
        self.cells = rows["t"].to_numpy() - 1, [self.spec["stations"].index(s) for s in stations]

        response = np.full((HOURS, len(self.spec["stations"])), np.nan)
        response[self.cells] = rows["y"]
        lags = rows.filter(like="lag_")
        covariates = np.zeros((HOURS, lags.shape[1]))
        covariates[self.cells[0]] = lags
        wind_sd = self.spec["sd_wind"]["value"]
        effects = Effects(24, priors.precision_prior("cycle", wind_sd, 0.01), lags.shape[1])
        field = self.spatial_field(wind_sd) if name.startswith("spde") else series_field()
        likelihood = LIKELIHOODS[STAGES[name.split("-")[1]]]
        design = design_matrix(24, np.arange(HOURS), covariates)
        self.model = LatentModel(likelihood, field, effects, design, response)

    def table(self, name):
        return pd.read_csv(self.folder / f"{name}.csv")

    def of_hyperparameters(self, key):
        return np.array([each[key] for each in self.expected["hyperparameters"].values()])

    def matern(self):
        nodes = self.table("mesh_nodes")[["x_km", "y_km"]].to_numpy()
        mesh = Mesh(nodes, self.table("mesh_triangles").to_numpy())
        return Matern(
            mesh, interpolation(mesh, self.table("stations_km")[["x_km", "y_km"]].to_numpy())
        )

    def spatial_field(self, wind_sd):
        space = (
            priors.range_prior("range", 113.3, 0.5),
            priors.deviation_prior("sd", 2 * wind_sd, 0.01),
        )
        return Field(BandedSolver(self.matern().covariance, np.arange(5)), space, CORRELATION)

    def missing_from_r_inla(self):
        """What its normalisers of the cyclic walk and of the constrained AR(1) leave out."""
        missing = np.log(cyclic_walk(24)[1]).sum() / 2
        if self.model.field.sums_to_zero:
            rho = math.tanh(self.theta[-2] / 2)
            missing += (
                math.log(Autoregression(rho, HOURS).variance_of_sum / (1 - rho**2) / HOURS) / 2
            )
        return missing


@pytest.mark.parametrize("name", CASES)
def test_predictor_matches_r_inla(shared, name):
    case = Case(shared, name)
    mode = mode_at(case.model, case.theta)
    expected = case.table("expected_predictor")
    sd = np.sqrt(covariances(mode, mode.system.factor).predictor)
    assert np.abs(case.model.predictor(mode.latent)[case.cells] - expected["mean"]).max() < 1e-3
    assert np.abs(sd[case.cells] - expected["sd"]).max() < 1e-3


@pytest.mark.parametrize("name", CASES)
def test_marginal_likelihood_matches_r_inla(shared, name):
    case = Case(shared, name)
    mode = mode_at(case.model, case.theta)
    if name.endswith("fixed"):
        ours = mode.log_evidence
    else:
        volume = np.linalg.slogdet(2 * math.pi * np.array(case.expected["covariance_internal"]))[1]
        ours = mode.log_posterior + volume / 2
    expected = case.expected["log_marginal_likelihood"] + case.missing_from_r_inla()
    assert ours == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize("name", SPDE_CASES)
def test_station_covariance_matches_r_inla(shared, name):
    case = Case(shared, name)
    covariance = case.matern().covariance(case.model.split_theta(case.theta).space)
    assert covariance == pytest.approx(case.table("station_covariance").iloc[:, 1:].to_numpy())


def test_cold_fit_finds_r_inlas_hyperparameters_and_their_spread(shared):
    case = Case(shared, "spde-gamma")
    mode = fit(case.model).mode
    assert mode.theta == pytest.approx(case.theta, abs=0.05)
    sd = np.sqrt(np.linalg.inv(measure_curvature(mode)).diagonal())
    assert sd == pytest.approx(case.of_hyperparameters("sd_internal_hessian"), rel=0.03)
