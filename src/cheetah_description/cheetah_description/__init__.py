"""URDFs with rotors, and the robot model read from them."""

__all__: list[str] = []
