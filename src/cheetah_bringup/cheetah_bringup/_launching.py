"""What the launch files share, kept free of `launch` so that tests can run it."""

from collections.abc import Mapping
from typing import Any

from cheetah_bringup._graph import NODES, Options, processes
from cheetah_common._errors import CheetahError

# Name: default, description.
CONTROL_ARGUMENTS = {
    "robot": ("mini_cheetah", "mini_cheetah, cheetah3 or a robot YAML file"),
    "controller": ("wbic", "The controller, as for `cheetah sim`"),
    "gait": ("", "The first gait; by default the robot's own"),
    "mode": ("locomotion", "The first mode"),
    "config": ("", "A YAML file that overrides the robot's settings"),
    "composition": ("single", "single: one process for all nodes; separate: one each"),
    "namespace": ("", "Of all nodes, and the prefix of their TF frames"),
}
SIMULATION_ARGUMENTS = {
    "vx": ("0.0", "Forward speed until cmd_vel is heard [m/s]"),
    "terrain": ("flat", "A course or a terrain file"),
    "seed": ("0", "Of the sensor noise"),
    "speed": ("1.0", "Simulated time over wall time; 0 is as fast as possible"),
    "duration": ("0.0", "Simulated seconds; 0 runs until stopped"),
}


def process_arguments(values: Mapping[str, str], nodes: tuple[str, ...] = NODES) -> list[list[str]]:
    """For each process, the arguments of the `nodes` executable. Bad values are refused before any starts."""
    given: dict[str, Any] = {}
    for name in values.keys() & Options.__dataclass_fields__.keys():
        kind, text = type(getattr(Options, name)), values[name]
        try:
            given[name] = tuple(filter(None, [text])) if kind is tuple else kind(text)
        except ValueError:
            raise CheetahError(
                f"{name}:={text}: should be {'a whole' if kind is int else 'a'} number"
            ) from None
    options = Options(**given)
    options.load()
    return [[*group, *options.arguments()] for group in processes(values["composition"], nodes)]
