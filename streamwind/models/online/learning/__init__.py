"""The parts of an online regression. They know nothing of wind.

In: named inputs as each forecast is issued, and later its outcome. Out: coefficients.
"""
