"""Loading, validating and comparing spec files."""
