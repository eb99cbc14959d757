"""Simulated wind, for the demo, the drills and the tests."""
