"""The stages of one robot and controller. `Stack` and the nodes both take theirs from here."""

import math
from dataclasses import dataclass

from cheetah_bringup._config import Config
from cheetah_common._errors import UnknownNameError
from cheetah_control._balance import BalanceQp
from cheetah_control._jacobian_controller import JacobianController
from cheetah_control._mpc import ConvexMpc, Planner
from cheetah_control._scheduler import GaitScheduler
from cheetah_control._supervisor import Supervisor
from cheetah_control._wbic import WholeBodyController
from cheetah_description._robot import Robot
from cheetah_estimation._contact_fusion import ContactFusion
from cheetah_estimation._estimator import StateEstimator

# Each controller is a force planner, named by its section of the settings, and a leg controller.
CONTROLLERS: dict[str, tuple[str, type[WholeBodyController | JacobianController]]] = {
    "wbic": ("mpc", WholeBodyController),
    "mpc": ("mpc", JacobianController),
    "balance": ("balance", JacobianController),
}


@dataclass
class Stages:
    """Named as their nodes are, in the order in which they run."""

    state_estimator: StateEstimator
    contact_fusion: ContactFusion
    gait_scheduler: GaitScheduler
    mpc: Planner
    wbic: WholeBodyController | JacobianController
    supervisor: Supervisor


def check_controller(controller: str) -> None:
    if controller not in CONTROLLERS:
        raise UnknownNameError("controller", controller, CONTROLLERS)


def build_stages(robot: Robot, config: Config, controller: str) -> Stages:
    check_controller(controller)
    model, (planner, leg_controller) = robot.model, CONTROLLERS[controller]
    speed_cap = config.speed_limits.get(controller, math.inf)  # type: ignore[call-overload]
    return Stages(
        StateEstimator(model, config.state_estimator),
        ContactFusion(model, config.contact_fusion),
        GaitScheduler(model, config.gait_scheduler, config.gaits, speed_cap),
        ConvexMpc(model, config.mpc) if planner == "mpc" else BalanceQp(model, config.balance, config.mpc),
        leg_controller(model, config.wbic),
        Supervisor(robot, config.supervisor),
    )
