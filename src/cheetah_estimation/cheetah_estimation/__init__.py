"""Orientation filter, Kalman filter, force observer, contact fusion and ground plane."""

__all__: list[str] = []
