"""The node graph with its simulator: `ros2 launch cheetah_bringup sim.launch.py robot:=cheetah3`."""

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from cheetah_bringup._launching import CONTROL_ARGUMENTS, SIMULATION_ARGUMENTS, process_arguments

ARGUMENTS = CONTROL_ARGUMENTS | SIMULATION_ARGUMENTS


def _processes(context: LaunchContext) -> list[Node]:
    values = {name: context.launch_configurations[name] for name in ARGUMENTS}
    return [
        Node(
            package="cheetah_bringup",
            executable="nodes",
            namespace=values["namespace"],
            arguments=arguments,
            output="screen",
            # The simulator outlives a failed controller; nothing outlives the simulator.
            on_exit=Shutdown() if "simulator" in arguments else None,
        )
        for arguments in process_arguments(values)
    ]


def generate_launch_description() -> LaunchDescription:
    declarations = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=_processes)])
