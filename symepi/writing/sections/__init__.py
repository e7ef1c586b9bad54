"""What is said of each kind of result. One description serves the terminal, notebooks and reports."""
