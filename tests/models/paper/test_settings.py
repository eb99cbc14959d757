import sys

import numpy as np
import pytest
from pydantic import ValidationError

from streamwind.models.base import Status
from streamwind.models.paper.settings import PaperSettings
from tests.models.paper.examples import BOTH, Run, hyperparameters, quantiles, wind
from tests.support import line_of_stations

SPEEDS = wind(100)


@pytest.mark.parametrize(
    ("name", "prior", "setting", "stage", "parameter", "rises"),
    [
        ("spde:gamma", "gamma_shape", (10, 10), "gamma", "shape", False),
        ("spde:paper", "tail_shape", (0.02, 0.01), "pareto", "tail_shape", False),
        ("spde:gamma", "correlation", (0.0, 0.001), "gamma", "correlation", False),
        ("spde:gamma", "daily_sd", (0.002, 0.01), "gamma", "daily_precision", True),
        ("spde:gamma", "field_sd", (0.02, 0.01), "gamma", "field_sd", False),
        ("spde:gamma", "field_range", (50, 0.01), "gamma", "range_km", True),
        ("offsite:gamma", "offsite_precision", (100, 100), "gamma", "precision", False),
    ],
)
def test_each_prior_pulls_its_parameter(name, prior, setting, stage, parameter, rises):
    usual, pulled = (
        hyperparameters(Run(name, priors=priors).after(SPEEDS), stage)[parameter]
        for priors in ({}, {prior: setting})
    )
    assert pulled > usual if rises else pulled < usual


def test_absurd_priors_degrade_a_forecast_and_stop_nothing():
    priors = {"daily_sd": (1e9, 0.999), "offsite_precision": (1e-9, 1e9)}
    prediction = Run("offsite:gamma", line_of_stations(1), priors=priors).after(SPEEDS[:40, :1])
    assert prediction.status == [Status.DEGRADED]
    assert np.isfinite(quantiles(prediction)).all()


def test_nothing_before_the_window_counts():
    whole, last = (Run("spde:gamma", window_hours=48).after(s) for s in (SPEEDS, SPEEDS[-52:]))
    np.testing.assert_array_equal(quantiles(whole), quantiles(last))


@pytest.mark.parametrize("name", BOTH)
def test_integration_changes_a_forecast_a_little(name):
    mode, integrated = (Run(name, integration=way).after(SPEEDS) for way in ("mode", "ccd"))
    assert (integrated.status == Status.OK).all()
    assert 1e-4 < np.abs(quantiles(integrated) / quantiles(mode) - 1).max() < 0.1


@pytest.mark.parametrize(
    "settings",
    [
        {"alpha": 1},
        {"beta": float("nan")},
        {"window_hours": 5},
        {"integration": "grid"},
        {"priors": {"tail_shape": (0.6, 0.01)}},
        {"priors": {"range": (1, 0.5)}},
    ],
)
def test_impossible_settings_are_refused(settings):
    with pytest.raises(ValidationError):
        PaperSettings(**settings)


def test_asking_for_a_missing_solver_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "sksparse", None)
    with pytest.raises(ValidationError, match="`cholmod` extra"):
        PaperSettings(solver="cholmod")
