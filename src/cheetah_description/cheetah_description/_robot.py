"""A robot: its URDF, and the few figures that a URDF cannot hold."""

import functools
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pinocchio as pin
import xacro

from cheetah_common._errors import CheetahError, UnknownNameError
from cheetah_common._parameters import Name, Parameters, number, numbers, option
from cheetah_common._record import LEGS
from cheetah_description._model import Model, read_links, read_standing_pose

URDF_FOLDER = Path(__file__).parent / "urdf"
# Installed, the robots' YAML files lie inside this package; in a checkout, at its root.
_INSTALLED = Path(__file__).parent / "config"
CONFIG_FOLDER = _INSTALLED if _INSTALLED.is_dir() else Path(__file__).resolve().parents[3] / "config"


class RobotParameters(Parameters):
    name: Name = option(..., "Name by which a controller and a plant recognise each other")
    urdf: str = option(..., "URDF or xacro file: beside the YAML file, or one that ships with the project")
    feet: list[str] = option([f"{leg}_foot" for leg in LEGS], "Foot links: FR, FL, BR, BL")
    control_period: float = number(..., 0.0005, 0.005, "Period of the control loop [s]")
    command_latency: float = number(0.002, 0, 0.01, "From a sensor sample until its command acts [s]")
    standing_height: float = number(..., 0.05, 2, "Height of the body's origin above the ground [m]")
    standing_pose: list[float] = numbers(..., -7, 7, "Joint angles when standing [rad]", 12)
    resting_pose: list[float] = numbers(..., -7, 7, "Joint angles with the legs folded under [rad]", 12)
    motor_kt: float = number(..., 1e-3, 100, "Torque constant of a motor [N m/A]")
    motor_resistance: float = number(..., 1e-3, 100, "Resistance of a motor [ohm]")
    battery_volts: float = number(..., 1, 1000, "Supply of the motors [V]")


@dataclass(frozen=True)
class Robot:
    name: str
    urdf: str
    base_link: str
    joint_names: tuple[str, ...]
    foot_links: tuple[str, ...]
    model: Model
    resting_pose: np.ndarray


@functools.cache
def _expand(path: Path, modified: float) -> str:
    try:
        return xacro.process_file(str(path)).toprettyxml(indent="  ")
    except Exception as error:  # xacro evaluates Python, so it can raise anything.
        raise CheetahError(f"{path}: not a valid URDF or xacro file: {error}") from None


def _leg_joints(tree: pin.Model, foot: int, path: Path) -> list[int]:
    chain = list(tree.supports[tree.frames[foot].parentJoint])[2:]
    if len(chain) != 3 or any(tree.nqs[joint] != 1 for joint in chain):
        raise CheetahError(f"{path}: link '{tree.frames[foot].name}' should end a leg of 3 revolute joints")
    return chain


def load_robot(parameters: RobotParameters) -> Robot:
    """Read the URDF that `parameters` names."""
    path = URDF_FOLDER / parameters.urdf
    if not path.is_file():
        raise UnknownNameError("robot.urdf", parameters.urdf, (p.name for p in URDF_FOLDER.glob("*.urdf*")))
    urdf = _expand(path, path.stat().st_mtime)
    try:
        # Loaded without its mimic constraints, this tree has each rotor as a body of its own.
        tree = pin.buildModelFromXML(urdf, pin.JointModelFreeFlyer())
    except ValueError:
        raise CheetahError(f"{path}: not a valid URDF") from None
    xml = ElementTree.fromstring(urdf)
    links = {link.get("name", ""): link for link in xml.findall("link")}
    if len(set(parameters.feet)) != 4:
        raise CheetahError(f"robot.feet: should name 4 different links of {path}")
    for name in parameters.feet:
        if name not in links:
            raise UnknownNameError(f"link of {path} in robot.feet:", name, links)
    feet = [tree.getFrameId(name, pin.BODY) for name in parameters.feet]
    joints = [joint for foot in feet for joint in _leg_joints(tree, foot, path)]
    rotors = {
        tree.getJointId(mimic.get("joint")): (
            tree.getJointId(j.get("name")),
            float(mimic.get("multiplier", 1)),
        )
        for j in xml.findall("joint")
        for mimic in j.findall("mimic")
    }

    angles, rates = [tree.idx_qs[j] for j in joints], [tree.idx_vs[j] for j in joints]
    gears = np.array([abs(rotors[joint][1]) if joint in rotors else 1.0 for joint in joints])
    sphere = links[parameters.feet[0]].find("collision/geometry/sphere")
    model = Model(
        foot_radius=0.0 if sphere is None else float(sphere.attrib["radius"]),
        lower=tree.lowerPositionLimit[angles],
        upper=tree.upperPositionLimit[angles],
        max_torque=tree.upperEffortLimit[rates],
        max_speed=parameters.battery_volts / (2 * parameters.motor_kt * gears),
        stall_torque=gears
        * 1.5
        * parameters.motor_kt
        * parameters.battery_volts
        / parameters.motor_resistance,
        damping=tree.damping[rates],
        friction=tree.upperDryFrictionLimit[rates],
        period=parameters.control_period,
        latency=parameters.command_latency,
        standing_height=parameters.standing_height,
        standing_pose=parameters.standing_pose,
    )
    read_links(model, tree, joints, feet, rotors)
    read_standing_pose(model, tree, joints, feet)
    base_link = next(frame.name for frame in tree.frames if frame.type == pin.BODY)
    names = tuple(tree.names[joint] for joint in joints)
    return Robot(
        parameters.name,
        urdf,
        base_link,
        names,
        tuple(parameters.feet),
        model,
        np.array(parameters.resting_pose),
    )
