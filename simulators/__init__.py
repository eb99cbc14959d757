"""Drills for a running service. Each is one command: `python -m simulators.NAME`."""
