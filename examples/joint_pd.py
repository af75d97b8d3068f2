"""Squats, by joint PD alone: ./run sim --controller examples/joint_pd.py --mode stand"""

import math

import pydantic

from cheetah_control import Controller


class Squats(Controller):
    class Parameters(Controller.Parameters):
        depth: float = pydantic.Field(0.25, ge=0, le=0.4, description="Share by which the legs fold")
        frequency: float = pydantic.Field(0.5, ge=0, le=2, description="[Hz]")
        stiffness: float = pydantic.Field(2.5, ge=0, le=20, description="[max torques/rad]")

    def start(self, estimate):
        self.start_time = estimate.time

    def step(self, estimate, dynamics, plan, legs):
        angle = math.tau * self.parameters.frequency * (estimate.time - self.start_time)
        fold = self.parameters.depth * (1 - math.cos(angle)) / 2
        legs.q = self.model.standing_pose * (1 + fold)
        legs.kp = self.parameters.stiffness * self.model.max_torque
        legs.kd = 0.02 * legs.kp
        legs.tau = dynamics.bias[6:]  # the weight of the legs themselves
        self.draw.line([estimate.position, estimate.position + dynamics.com + (0, 0, 0.2)])
