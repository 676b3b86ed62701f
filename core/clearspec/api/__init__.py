"""The verbs that the package exports and the command line calls."""
