"""Exact arithmetic, sign proofs, linear systems and tidy forms. Knows no epidemiology."""
