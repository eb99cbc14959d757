"""The engine behind River's interfaces. Users import these names from `streamwind` itself."""
