# Body reference, contact schedule and swing targets, in the odom frame.
# Foot values are x, y, z for each leg.
float64 time                   # [s]
float64[3] position            # [m], reference for the body's origin
float64[3] velocity            # [m/s]
float64[3] acceleration        # [m/s^2]
float64[3] rpy                 # [rad], roll, pitch, yaw
float64 yaw_rate               # [rad/s]
float64[2] level_weight        # scales the pull on roll and on pitch
float64 period                 # [s], of the gait
float64[4] progress            # through the present stance or swing, 0 to 1
float64[4] time_left           # [s] until the leg lifts or lands
float64[4] stance_time         # [s], of the stances after that
float64[4] swing_time          # [s], of the swings after that
float64[12] nominal_foot       # [m], middle of each stance, from the body in the heading frame
float64[12] foothold           # [m], where each foot lands next
float64[12] step_correction    # [m], the part of `foothold` that the force planner asked for
float64[12] foot_position      # [m], target of a foot that is not in stance
float64[12] foot_velocity      # [m/s]
float64[12] foot_acceleration  # [m/s^2]
bool[4] stance                 # the foot is to bear load now
bool[4] late                   # it is due on the ground and still reaching for it
bool active                    # false while the controller idles
bool stepping                  # false once all four feet stay down
