"""River's pipelines as rivals."""

import pytest
from river import compose, linear_model, preprocessing, time_series

from streamwind import InputError, SimulatedStorm, replay_frame

WIND = SimulatedStorm(hours=40).to_frame()
SNARIMAX = time_series.SNARIMAX(2, 1, 1)


def test_a_pipeline_forecasts_as_its_last_step_does_when_there_is_nothing_to_transform():
    rivals = {"bare": SNARIMAX, "piped": preprocessing.StandardScaler() | SNARIMAX}
    crps = replay_frame(WIND, models=["persistence"], rivals=rivals).scores["crps"]
    assert crps["piped"].tolist() == crps["bare"].tolist() != crps["persistence"].tolist()


@pytest.mark.parametrize(
    ("pipeline", "cause"),
    [
        (preprocessing.StandardScaler() | linear_model.LinearRegression(), "end in a forecaster"),
        (compose.FuncTransformer(lambda x: {"m": x["month"]}) | SNARIMAX, "feature 'month'"),
    ],
)
def test_a_pipeline_that_cannot_be_a_rival_is_told_why(pipeline, cause):
    with pytest.raises(InputError, match=cause):
        replay_frame(WIND, models=["persistence"], rivals={"piped": pipeline})
