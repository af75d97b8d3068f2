"""Write one self-contained HTML page about a bag."""

from pathlib import Path
from typing import Annotated

import typer

from cheetah_tools._bags._options import AssumedRobot, BagPath, Joints, Namespace, Topics, finish, open_bag
from cheetah_tools._bags._report import build_report
from cheetah_tools._files import Force, check_output, whole_file
from cheetah_tools._output import Json, only_results_on_stdout


def command(
    bag: BagPath,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="By default BAG.html, here.")] = None,
    force: Force = False,
    robot: AssumedRobot = "",
    namespace: Namespace = "",
    topics: Topics = None,
    joints: Joints = "",
    as_json: Json = False,
) -> None:
    output = output or Path(f"{bag.resolve().name}.html")
    check_output(output, force)
    with only_results_on_stdout():
        recording = open_bag(bag, robot, namespace, topics, joints)
        page, result = build_report(recording)
    with whole_file(output) as draft:
        draft.write_text(page, encoding="utf-8", errors="replace")
    finish(recording, {"output": str(output), **result}, as_json, f"Wrote {output}")
