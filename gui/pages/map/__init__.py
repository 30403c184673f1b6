"""The Map page: a board that shows the site, and beside it one tool a file."""
