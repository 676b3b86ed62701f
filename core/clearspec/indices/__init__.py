"""What index methods share."""
