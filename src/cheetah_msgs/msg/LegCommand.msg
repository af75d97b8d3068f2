# Joint PD, torque, foot PD and foot force, summed (Di Carlo 2020, eq. 2.3).
# Foot values are x, y, z for each leg, along the body's axes, from the leg's abad joint.
float64 time               # [s], of the sensor sample that this answers
float64[12] q              # [rad]
float64[12] qd             # [rad/s]
float64[12] kp             # [N m/rad]
float64[12] kd             # [N m s/rad]
float64[12] tau            # [N m]
float64[12] foot_position  # [m]
float64[12] foot_velocity  # [m/s]
float64[12] foot_kp        # [N/m]
float64[12] foot_kd        # [N s/m]
float64[12] foot_force     # [N], that the foot exerts
bool active                # false while the controller idles
