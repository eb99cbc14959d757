"""History through the engine, into files and a report."""
