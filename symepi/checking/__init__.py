"""Claims about a model, and the verdicts on them."""
