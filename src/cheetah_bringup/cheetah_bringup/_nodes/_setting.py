"""What the nodes of one process are built from."""

from dataclasses import dataclass

from cheetah_bringup._config import Config
from cheetah_bringup._graph import Options
from cheetah_bringup._stages import Stages
from cheetah_description._robot import Robot


@dataclass(frozen=True)
class Setting:
    options: Options
    config: Config
    robot: Robot
    stages: Stages
