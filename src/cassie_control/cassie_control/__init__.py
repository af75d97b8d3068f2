"""Cassie: model, planner and operational-space controller."""

__all__: list[str] = []
