"""From text and files to models and data tables."""
