"""Listings, ticks, strikes and payoffs."""
