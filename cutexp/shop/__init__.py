"""Materials, machines and units."""
