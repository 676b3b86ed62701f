"""Traces, records, plots and pages."""
