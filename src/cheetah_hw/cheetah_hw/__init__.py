"""Bring-up tools for the robots' hardware."""

__all__: list[str] = []
