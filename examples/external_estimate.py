"""Steer by an outside estimate of the body's state, such as motion capture. See docs/your-robot.md.

It reads `leg_estimate` (the built-in estimator's, remapped) and `external_odom`, and publishes `estimate`.
Position, heading and velocity become the outside ones. Tilt, foot forces and the ground stay the built-in
ones, carried into the outside frame, whose z axis must point up.
"""

import contextlib

import numpy as np
import pinocchio as pin
import rclpy
from cheetah_msgs.msg import Estimate
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node

VECTORS = ("velocity", "angular_velocity", "foot_velocity", "foot_force", "payload_torque")
HISTORY = 200  # estimates, among which a late outside message finds its moment
PATIENCE = 0.5  # [s] for which the built-in estimator's velocity is corrected by an old message


def xyz(vector):
    return np.array([vector.x, vector.y, vector.z])


class ExternalEstimate(Node):
    def __init__(self, **options):
        super().__init__("external_estimate", **options)
        self.history, self.correction = [], None
        self.publisher = self.create_publisher(Estimate, "estimate", 10)
        self.create_subscription(Estimate, "leg_estimate", self.on_estimate, 1)
        self.create_subscription(Odometry, "external_odom", self.on_odometry, 1)

    def on_odometry(self, odometry):
        """Find the turn and shift from the built-in frame to the outside one, and the velocity's error."""
        if not self.history:
            return
        time = odometry.header.stamp.sec + 1e-9 * odometry.header.stamp.nanosec
        _, position, quaternion, velocity = min(self.history, key=lambda past: abs(past[0] - time))
        pose = odometry.pose.pose
        rotation = pin.Quaternion(np.append(xyz(pose.orientation), pose.orientation.w)).normalized().matrix()
        yaw = pin.rpy.matrixToRpy(rotation @ pin.Quaternion(quaternion).matrix().T)[2]
        turn = pin.rpy.rpyToMatrix(0, 0, yaw)
        error = rotation @ xyz(odometry.twist.twist.linear) - turn @ velocity
        self.correction = self.history[-1][0], turn, xyz(pose.position) - turn @ position, error

    def on_estimate(self, estimate):
        now = estimate.time, *map(np.array, (estimate.position, estimate.quaternion, estimate.velocity))
        self.history = [*self.history[-HISTORY:], now]
        if self.correction is None:
            return  # The supervisor keeps the robot passive until estimates come.
        heard, turn, shift, error = self.correction
        for name in (*VECTORS, "position", "foot_position"):
            values = np.reshape(getattr(estimate, name), (-1, 3)) @ turn.T
            if name.endswith("position"):
                values += shift
            elif name in ("velocity", "foot_velocity") and estimate.time - heard < PATIENCE:
                values += error
            setattr(estimate, name, values.ravel())
        estimate.quaternion = (pin.Quaternion(turn) * pin.Quaternion(now[2])).coeffs().copy()
        estimate.ground_slope = turn[:2, :2] @ estimate.ground_slope
        estimate.ground_height += float(shift[2])
        self.publisher.publish(estimate)


if __name__ == "__main__":
    rclpy.init()
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(ExternalEstimate())
