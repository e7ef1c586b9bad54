"""The model, its flows and parameters, and the formulas derived from it."""
