"""Small simulated models, and the dense algebra that is their oracle."""

from dataclasses import replace
from importlib.util import find_spec

import numpy as np
from scipy import linalg, special, stats
from scipy.spatial import Delaunay

from streamwind.inla.fields.mesh import Mesh, build_mesh
from streamwind.inla.hyperparameters.fit import starting_latent
from streamwind.inla.latent.laplace import Conditional, approximate
from streamwind.inla.problem import priors
from streamwind.inla.problem.effects import Effects, design_matrix
from streamwind.inla.problem.likelihoods import Bernoulli, Gamma, GeneralisedPareto
from streamwind.inla.problem.model import Field, LatentModel
from streamwind.inla.solvers.banded import single_series
from streamwind.inla.solvers.choice import matern_solver
from tests.support import require

LIKELIHOODS = {
    "gamma": Gamma(0.8, priors.gamma_prior("shape", 10, 1, start=10)),
    "bernoulli": Bernoulli(),
    "pareto": GeneralisedPareto(0.5, priors.tail_prior("tail_shape", 0.4, 0.01)),
}
CORRELATION = priors.correlation_prior("correlation", 0.9, 0.95)
POINTS = np.array([[0.0, 0], [60, 10], [20, 70], [90, 80], [60, 10]])  # two of them coincide


def require_cholmod():
    require(find_spec("sksparse"), "scikit-sparse")


def coarse_mesh(points):
    """Just the points and a ring round them, on which the mesh × time solver is quick."""
    distinct, node_of_point = np.unique(points, axis=0, return_inverse=True)
    angles = np.linspace(0, 2 * np.pi, 9, endpoint=False)
    ring = points.mean(axis=0) + 150 * np.column_stack([np.cos(angles), np.sin(angles)])
    nodes = np.vstack([distinct, ring])
    return Mesh(nodes, Delaunay(nodes).simplices), node_of_point.ravel()


def spatial_field(points=POINTS, solver="banded", mesher=build_mesh):
    if solver == "cholmod":
        require_cholmod()
    space = (priors.range_prior("range", 70, 0.5), priors.deviation_prior("sd", 5, 0.01))
    return Field(matern_solver(*mesher(points), solver), space, CORRELATION)


def series_field():
    precision = priors.diffuse_precision_prior("precision", 1, 5e-5)
    return Field(single_series(), (precision,), CORRELATION, sums_to_zero=True)


def simulate(likelihood, field, times, theta=None, slopes=0, missing=0.1, seed=0):
    """Draw from the model at θ, by default where its priors start. Returns the model and θ."""
    rng = np.random.default_rng(seed)
    effects = Effects(24, priors.precision_prior("cycle", 3, 0.01), slopes)
    design = design_matrix(24, np.arange(times), rng.normal(size=(times, slopes)))
    sites = len(field.solver.projection)
    model = LatentModel(LIKELIHOODS[likelihood], field, effects, design, np.empty((times, sites)))
    theta = np.array([prior.start for prior in model.priors] if theta is None else theta)
    parts = model.split_theta(theta)

    rho = np.tanh(parts.correlation / 2)
    covariance = np.linalg.inv(field.solver.precision(parts.space).matrix)
    noise = rng.standard_normal(model.field_shape) @ np.linalg.cholesky(covariance).T
    for t in range(1, times):
        noise[t] = rho * noise[t - 1] + np.sqrt(1 - rho**2) * noise[t]
    cycle = rng.standard_normal(23) / np.sqrt(effects.precision(parts.cycle)[1:24])
    predictor = model.predictor(np.concatenate([noise.ravel(), [0.5], cycle, [0.3] * slopes]))

    response = distribution(likelihood, predictor, parts.likelihood).rvs(
        predictor.shape, random_state=rng
    )
    response = np.where(rng.random(response.shape) < missing, np.nan, response)
    return replace(model, response=response), theta


def distribution(likelihood, predictor, theta):
    """SciPy's version of each likelihood."""
    if likelihood == "bernoulli":
        return stats.bernoulli(special.expit(predictor))
    if likelihood == "gamma":
        shape = np.exp(theta[0])
        return stats.gamma(shape, scale=np.exp(predictor) / stats.gamma.ppf(0.8, shape))
    shape = special.expit(theta[0]) / 2
    return stats.genpareto(shape, scale=np.exp(predictor) / stats.genpareto.ppf(0.5, shape))


def mode_at(model, theta):
    return approximate(Conditional(model, theta), starting_latent(model), tolerance=1e-9)


def dense_laplace(model, theta):
    """The predictor's mode and variance, and log p(y | θ), by the textbook's dense formulas."""
    parts, (times, nodes) = model.split_theta(theta), model.field_shape
    projection = model.field.solver.projection
    in_time = linalg.toeplitz(np.tanh(parts.correlation / 2) ** np.arange(times))
    in_space = np.linalg.inv(model.field.solver.precision(parts.space).matrix)
    basis = np.eye(times * nodes)
    if model.field.sums_to_zero:
        basis = linalg.null_space(np.ones((1, times * nodes)))
    on_field = basis.T @ np.linalg.inv(np.kron(in_time, in_space)) @ basis
    on_coefficients = model.effects.precision(parts.cycle)
    prior = linalg.block_diag(on_field, np.diag(on_coefficients))
    reading = np.hstack(
        [np.kron(np.eye(times), projection) @ basis, model.design.repeat(len(projection), axis=0)]
    )

    seen, latent = reading[model.seen], np.zeros(len(prior))
    for _ in range(40):
        terms = model.likelihood.terms(model.observations, seen @ latent, parts.likelihood)
        hessian = prior + seen.T * terms.curvature @ seen
        step = np.linalg.solve(hessian, seen.T @ terms.gradient - prior @ latent)
        latent += step / max(1, np.abs(seen @ step).max())

    log_det_prior = np.linalg.slogdet(on_field)[1] + np.log(on_coefficients[1:]).sum()
    evidence = terms.value - latent @ prior @ latent / 2
    evidence += (np.log(2 * np.pi) + log_det_prior - np.linalg.slogdet(hessian)[1]) / 2
    variance = np.einsum("ij,ji->i", reading, np.linalg.solve(hessian, reading.T))
    return (reading @ latent).reshape(times, -1), variance.reshape(times, -1), evidence
