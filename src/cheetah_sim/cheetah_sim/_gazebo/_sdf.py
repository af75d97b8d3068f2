"""Writing SDF as nested dictionaries."""

from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pinocchio as pin

Tree = dict[str, Any]
"""A key that starts with @ is an attribute, and a list gives one element for each of its items."""


def add(parent: ElementTree.Element, tree: Tree) -> ElementTree.Element:
    for key, values in tree.items():
        if key.startswith("@"):
            parent.set(key[1:], values)
            continue
        for value in values if isinstance(values, list) else [values]:
            element = ElementTree.SubElement(parent, key)
            if isinstance(value, dict):
                add(element, value)
            elif isinstance(value, bool):
                element.text = str(value).lower()
            else:
                element.text = " ".join(map(str, np.ravel(value)))
    return parent


def pose(placement: pin.SE3) -> tuple[float, ...]:
    return (*placement.translation, *pin.rpy.matrixToRpy(placement.rotation))


def material(rgba: tuple[float, ...]) -> Tree:
    return {"ambient": rgba, "diffuse": rgba}


def write_world(path: Path, world: Tree) -> Path:
    root = add(ElementTree.Element("sdf", version="1.6"), {"world": {"@name": "default"} | world})
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
    return path
