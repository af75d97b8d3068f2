# What the supervisor asks of the gait scheduler. Velocities are in the heading frame.
float64 time      # [s]
float64 vx        # [m/s]
float64 vy        # [m/s]
float64 yaw_rate  # [rad/s]
float64 height    # [m]; this and the angles are offsets from the standing posture
float64 roll      # [rad]
float64 pitch     # [rad]
float64 yaw       # [rad]
bool active       # the controllers hold the body up
bool stepping     # the gait runs
