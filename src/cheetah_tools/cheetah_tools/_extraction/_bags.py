"""The candidate variables of a recorded run."""

from pathlib import Path

from cheetah_tools._extraction._variables import Table, tabulate


def table_from_bag(path: Path) -> Table:
    from cheetah_tools._bags._bag import Bag

    bag = Bag(path)
    return tabulate(bag.signals("estimate"), bag.signals("gait_plan"), path)
