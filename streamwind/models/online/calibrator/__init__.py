"""In: the conditions and a base forecast. Out: a spliced law whose chances are true.

Small regressions learn, for each horizon and station, from forecasts as they were issued: the
chance of `calm`; otherwise the `centre` and the `spread`; and then the `tails`.
"""
