"""Simulation-based calibration of every engine, run by `make validate`."""
