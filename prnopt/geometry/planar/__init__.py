"""Plane geometry that does not involve sight."""
