"""What launch/gazebo.launch.py needs, kept free of `launch` so that tests can run it."""

import contextlib
import os
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from cheetah_bringup._config import load_config
from cheetah_description._robot import load_robot
from cheetah_sim._gazebo._installation import find_gazebo
from cheetah_sim._gazebo._server import ATTACH, claim_port
from cheetah_sim._gazebo._world import write_plant
from cheetah_sim._terrain import load_terrain

GUI_ARGUMENT = {"gui": ("true", "Open Gazebo's window")}
_PATIENCE = 600.0  # [s] that the server waits for the simulator node, which may first compile its kernels


@dataclass(frozen=True)
class LaunchedPlant:
    world: Path
    gazebo_environment: dict[str, str]  # what to set for gzserver and gzclient
    node_environment: dict[str, str]  # makes the simulator node use that server, and start none


def prepare_plant(values: Mapping[str, str], held: contextlib.ExitStack) -> LaunchedPlant:
    """The world's files and the server's port are kept until `held` closes."""
    config = load_config(values["robot"], [Path(values["config"])] if values["config"] else [])
    terrain, gazebo = load_terrain(values["terrain"]), find_gazebo()
    folder = Path(held.enter_context(tempfile.TemporaryDirectory(prefix="gazebo")))
    plugin = gazebo.library("lockstep")
    world = write_plant(folder, load_robot(config.robot), terrain, config.simulator, plugin, _PATIENCE)
    environment = gazebo.environment(claim_port(held))
    if gazebo.private:
        environment["PATH"] = f"{gazebo.prefix / 'bin'}{os.pathsep}{os.environ.get('PATH', os.defpath)}"
    changed = {name: value for name, value in environment.items() if os.environ.get(name) != value}
    return LaunchedPlant(world, changed, {ATTACH: str(folder)})
