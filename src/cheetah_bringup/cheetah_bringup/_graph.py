"""The node graph, and the options that every way of starting it shares. It imports no ROS."""

import importlib.util
import math
import os
import sys
from dataclasses import dataclass, fields
from pathlib import Path

from cheetah_bringup._config import Config, Layer, assignment_layer, load_config, nested
from cheetah_bringup._stages import check_controller
from cheetah_common._errors import CheetahError, UnknownNameError
from cheetah_common._interface import Command
from cheetah_control._supervisor import check_mode

# In the order in which each tick passes through them, with the topic on which each answers.
CHAIN = {
    "state_estimator": "estimate",
    "contact_fusion": "contacts",
    "gait_scheduler": "gait_plan",
    "mpc": "force_plan",
    "wbic": "leg_command",
}
CONTROL_NODES = (*CHAIN, "supervisor")
NODES = (*CONTROL_NODES, "visualizer", "simulator")


@dataclass(frozen=True)
class Options:
    robot: str = "mini_cheetah"
    controller: str = "wbic"
    config: tuple[str, ...] = ()  # YAML files that override the robot's
    set: tuple[str, ...] = ()  # section.key=value
    mode: str = "locomotion"
    gait: str = ""  # empty for the robot's own default
    vx: float = 0.0
    vy: float = 0.0
    yaw_rate: float = 0.0
    simulator: str = "mujoco"
    terrain: str = "flat"
    payload: float = 0.0
    push: tuple[str, ...] = ()  # TIME,VX,VY
    seed: int = 0
    speed: float = 1.0
    duration: float = 0.0  # 0 runs until stopped

    def load(self) -> Config:
        """Check the options, and read the settings that they name."""
        check_controller(self.controller)
        check_mode(self.mode)
        for name in ("vx", "vy", "yaw_rate", "seed", "speed", "duration"):
            value, signed = getattr(self, name), name in ("vx", "vy", "yaw_rate")
            if not math.isfinite(value) or (value < 0 and not signed):
                wanted = "a finite number" if signed else "finite, and 0 or more"
                raise CheetahError(f"--{name.replace('_', '-')}: should be {wanted}; got {value}")
        layers: list[Layer] = [assignment_layer(assignment) for assignment in self.set]
        if self.gait:
            layers.append(("--gait", nested({"gait_scheduler.gait": self.gait})))
        if self.payload:
            layers.append(("--payload", nested({"simulator.payload": self.payload})))
        return load_config(self.robot, map(Path, self.config), layers)

    def command(self, config: Config) -> Command:
        return Command(self.mode, config.gait_scheduler.gait, self.vx, self.vy, self.yaw_rate)

    def arguments(self) -> list[str]:
        """These options as the `nodes` executable takes them."""
        words = []
        for field in fields(self):
            value = getattr(self, field.name)
            if value != field.default:
                flag = "--" + field.name.replace("_", "-")
                words += [f"{flag}={each}" for each in (value if isinstance(value, tuple) else [value])]
        return words


COMPOSITIONS = ("single", "separate")


def processes(composition: str, nodes: tuple[str, ...] = NODES) -> list[tuple[str, ...]]:
    """The nodes of each process."""
    if composition not in COMPOSITIONS:
        raise UnknownNameError("composition", composition, COMPOSITIONS)
    return [nodes] if composition == "single" else [(node,) for node in nodes]


def loopback_environment() -> dict[str, str]:
    """Variables that keep DDS on this machine, unless the user has chosen a range."""
    if os.environ.get("ROS_AUTOMATIC_DISCOVERY_RANGE") == "SUBNET" and "ROS_DISTRO" in os.environ:
        # ROS's own setup script sets this for everybody, so it is no choice of the user's.
        chosen = os.environ.get("CHEETAH_NETWORK") == "1"
    else:
        chosen = "ROS_AUTOMATIC_DISCOVERY_RANGE" in os.environ or os.environ.get("CHEETAH_NETWORK") == "1"
    return {} if chosen else {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}


def missing_ros() -> str:
    """Why the graph cannot run here, or "" if it can."""
    rclpy = importlib.util.find_spec("rclpy")
    if rclpy is None:
        return "ROS 2 (rclpy) is not installed; its wheels exist for Linux on x86-64 alone"
    if importlib.util.find_spec("cheetah_msgs") is None:
        return "cheetah_msgs was not built, because ROS 2 was absent at installation"
    if "ros_wheels_bootstrapper" in sys.modules and not Path(str(rclpy.origin)).is_relative_to(sys.prefix):
        raise CheetahError(
            f"a sourced ROS 2 ({rclpy.origin}) would mix with the ROS 2 wheels in {sys.prefix}. "
            "Use ./run or colcon, which build against the sourced one, or a shell with none sourced"
        )
    return ""


def use_ros() -> None:
    """Call it before ROS 2 starts in this process."""
    if reason := missing_ros():
        raise CheetahError(reason)
    os.environ.update(loopback_environment())
