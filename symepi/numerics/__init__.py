"""Compiling, integrating, sweeping, fitting and controlling a model."""
