"""Equations as people type them, in LaTeX, Markdown and plain text."""
