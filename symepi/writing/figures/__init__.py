"""Charts of results, and the drawing of them."""
