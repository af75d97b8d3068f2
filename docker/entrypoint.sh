#!/usr/bin/env bash
# Runs a command with ROS 2, the colcon build and the project's Python environment.
set -e
source "/opt/ros/$ROS_DISTRO/setup.bash"
source /opt/cheetah/install/setup.bash
export PATH="/opt/cheetah/.venv-$ROS_DISTRO/bin:$PATH"
exec "$@"
