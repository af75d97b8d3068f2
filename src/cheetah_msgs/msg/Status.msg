# The supervisor's state. Latched, and published when it changes.
string robot
string mode            # the mode that it is really in
string requested_mode
string fault           # why the joints are in damping; empty if they are not
