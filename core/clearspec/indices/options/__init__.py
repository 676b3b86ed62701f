"""Indices from option prices, calculated on many snapshots at once."""
