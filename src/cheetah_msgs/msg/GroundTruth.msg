# The simulator's true state, in its world frame. For comparison only.
float64 time                 # [s]
float64[3] position          # [m]
float64[3] velocity          # [m/s]
float64[4] quaternion        # (x, y, z, w), body to world
float64[3] angular_velocity  # [rad/s]
float64[12] q                # [rad]
float64[12] qd               # [rad/s]
float64[12] tau              # [N m], that the motors deliver
bool[4] touching             # each foot, on the ground
bool fallen                  # the body touches something, or tilts more than 1 rad
