# Cassie's whole state, straight from the simulator. The order of the joints: docs/cassie.md.
float64 time   # [s]
float64[35] q  # pelvis position [m], its quaternion (w, x, y, z), then the joints [rad]
float64[32] v  # pelvis velocity [m/s] in the world frame, its angular velocity [rad/s] in its own, then the joints
