"""The node graph under ros2_control: `ros2 launch cheetah_bringup robot.launch.py robot:=cheetah3`."""

import atexit
import shutil
import tempfile
from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    OpaqueFunction,
    RegisterEventHandler,
    SetEnvironmentVariable,
    Shutdown,
)
from launch.event_handlers import OnProcessIO
from launch_ros.actions import Node

from cheetah_bringup._graph import loopback_environment
from cheetah_bringup._robot_launch import CONTROLLER, ROBOT_ARGUMENTS, plan_launch


def _processes(context: LaunchContext) -> list[Action]:
    values = {name: context.launch_configurations[name] for name in ROBOT_ARGUMENTS}
    folder = tempfile.mkdtemp(prefix="cheetah-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    plan = plan_launch(values, Path(folder))

    def node(package: str, executable: str, **options: object) -> Node:
        return Node(
            package=package, executable=executable, namespace=values["namespace"], output="screen", **options
        )

    # The driver outlives a failed graph, to damp the joints; nothing outlives the driver.
    spawner_arguments = [CONTROLLER, f"--param-file={plan.controllers}", "--controller-manager-timeout=600"]
    control = [
        node("controller_manager", "ros2_control_node", parameters=[plan.controllers], on_exit=Shutdown()),
        node("controller_manager", "spawner", arguments=spawner_arguments),
    ]
    graph = [node("cheetah_bringup", "nodes", arguments=arguments) for arguments in plan.graph]
    if not plan.emulator:
        return [*control, *graph]
    # The emulator prints one line, when its devices exist.
    emulator = ExecuteProcess(cmd=plan.emulator, name="emulator", output="screen", on_exit=Shutdown())
    waiting = [control]
    start = OnProcessIO(target_action=emulator, on_stdout=lambda _: waiting.pop() if waiting else None)
    return [RegisterEventHandler(start), emulator, *graph]


def generate_launch_description() -> LaunchDescription:
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ROBOT_ARGUMENTS.items()
    ]
    loopback = [SetEnvironmentVariable(name, value) for name, value in loopback_environment().items()]
    return LaunchDescription([*declarations, *loopback, OpaqueFunction(function=_processes)])
