"""Terrain corrections, in mGal per kg/m³ of rock and signed to be added to gravity."""
