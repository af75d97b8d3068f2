"""The simulated plant: physics, actuators, sensors, terrain and pacing."""

__all__: list[str] = []
