# The estimated state, in the odom frame. Foot values are x, y, z for each leg.
float64 time                 # [s]
float64[3] position          # [m], of the body's origin
float64[3] velocity          # [m/s]
float64[4] quaternion        # (x, y, z, w), body to odom
float64[3] angular_velocity  # [rad/s]
float64[12] q                # [rad]
float64[12] qd               # [rad/s]
float64[12] foot_position    # [m], centre of the foot
float64[12] foot_velocity    # [m/s]
float64[12] foot_force       # [N], from the ground on the foot
float64 ground_height        # [m], of the ground plane under the body
float64[2] ground_slope      # dz/dx and dz/dy of that plane
float64 roughness            # [m], how far recent footholds missed that plane
float64 friction             # coefficient of the ground; 1 until a foot slides
float64 airborne_time        # [s] since a foot last bore load
float64 payload              # [kg] carried beyond the model's mass
float64[3] payload_torque    # [N m] about the body's origin that the model does not explain
