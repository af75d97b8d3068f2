"""All stages, called one after another on each sample."""

import logging

from cheetah_bringup._config import Config
from cheetah_bringup._stages import build_stages
from cheetah_common._interface import Command
from cheetah_common._signals import ForcePlan, GroundTruth, JointCommand, Sample
from cheetah_control._joint_command import SAMPLE_FIELDS, find_bad_field
from cheetah_control._supervisor import check_mode
from cheetah_description._robot import Robot

logger = logging.getLogger("cheetah")


class Lockstep:
    def __init__(self, robot: Robot, config: Config, controller: str) -> None:
        self.robot, self.config, self.controller = robot, config, controller
        self.stages = build_stages(robot, config, controller)
        self.truth: GroundTruth | None = None  # Set only for the cheater estimator.
        self.reset()

    def reset(self) -> None:
        stages = self.stages
        for stage in (stages.state_estimator, stages.contact_fusion, stages.gait_scheduler, stages.supervisor):
            stage.reset()
        self.estimate, self.forces, self.command = stages.state_estimator.estimate, ForcePlan(), JointCommand()
        self._rejected = 0
        self._time = -float("inf")

    def reject(self, cause: str) -> JointCommand:
        """Answer an unusable sample with damping. A run of them is a fault."""
        supervisor = self.stages.supervisor
        self._rejected += 1
        if self._rejected == 1:
            logger.warning("Sensor sample dropped: %s", cause)
        if self._rejected * self.robot.model.period > supervisor.parameters.watchdog:
            supervisor.fail(f"sensors: {cause}")
        self.command = supervisor.damping(self._time)
        return self.command

    def step(self, sample: Sample, command: Command) -> JointCommand:
        stages = self.stages
        supervisor, scheduler = stages.supervisor, stages.gait_scheduler
        check_mode(command.mode)
        scheduler.select(command.gait)
        if bad := find_bad_field(sample):
            return self.reject(f"{SAMPLE_FIELDS[bad]} is not finite, or out of all range")
        time = sample.time
        if time <= self._time:
            return self.reject("time does not advance")
        self._time, self._rejected = time, 0
        if supervisor.fault and command.mode == "passive":
            supervisor.acknowledge()

        stage = "state_estimator"
        try:
            estimate = stages.state_estimator.step(sample, stages.contact_fusion.contacts, self.command)
            if self.truth is not None:
                estimate = stages.state_estimator.cheat(self.truth)
            self.estimate, stage = estimate, "contact_fusion"
            contacts = stages.contact_fusion.step(estimate, scheduler.plan)
            stage = "gait_scheduler"
            plan = scheduler.step(estimate, contacts, supervisor.target)
            stage = "mpc"
            if stages.mpc.is_due(estimate, plan) and (forces := stages.mpc.solve(estimate, plan)) is not None:
                self.forces = forces
            stage = "wbic"
            legs = stages.wbic.step(estimate, plan, self.forces)
            stage = "supervisor"
            self.command = supervisor.step(sample, estimate, plan, self.forces, legs, command)
        except Exception as error:
            logger.debug("In %s", stage, exc_info=True)
            supervisor.fail(f"{stage}: {type(error).__name__}: {error}")
            self.command = supervisor.damping(time)
        return self.command


def warm_up(robot: Robot, config: Config, controller: str) -> None:
    """Compile or load every kernel on a stack that is then thrown away, so that none stalls a real tick."""
    lockstep = Lockstep(robot, config, controller)
    command = Command("locomotion", config.gait_scheduler.gait)
    for tick in range(4):
        time = tick * robot.model.period
        lockstep.step(Sample(time=time, q=robot.model.standing_pose, accel=(0, 0, 9.81)), command)
