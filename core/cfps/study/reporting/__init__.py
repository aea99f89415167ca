"""From the rows of a study to its tables, its figures and its page."""
