"""One document structure, its renderers, and figures."""
