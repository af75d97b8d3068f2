"""Gaits, footsteps, swing, MPC, WBIC, balance QP, modes and safety."""

__all__: list[str] = []
