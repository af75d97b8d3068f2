"""A page on loopback with the robot and its terrain in 3D."""

import itertools
from xml.etree import ElementTree

import numpy as np
import pinocchio as pin
import trimesh
import viser

from cheetah_common._signals import GroundTruth
from cheetah_description._robot import Robot
from cheetah_sim._terrain import Terrain


def _numbers(element: ElementTree.Element | None, key: str) -> np.ndarray:
    return np.array(("0 0 0" if element is None else element.get(key, "0 0 0")).split(), float)


def _wxyz(rotation: np.ndarray) -> np.ndarray:
    return np.roll(pin.Quaternion(rotation).coeffs(), 1)


def _mesh(shape: ElementTree.Element) -> trimesh.Trimesh:
    if shape.tag == "box":
        return trimesh.creation.box(_numbers(shape, "size"))
    if shape.tag == "cylinder":
        return trimesh.creation.cylinder(float(shape.attrib["radius"]), float(shape.attrib["length"]))
    return trimesh.creation.icosphere(2, float(shape.get("radius", 0.01)))


class Viewer:
    def __init__(self, robot: Robot, terrain: Terrain, port: int) -> None:
        self._server = server = viser.ViserServer(
            host="127.0.0.1", port=port, label=robot.name, verbose=False
        )
        self.url = f"http://127.0.0.1:{server.get_port()}"
        server.gui.configure_theme(show_share_button=False, show_logo=False)
        self._status = server.gui.add_markdown("")
        self._tree = pin.buildModelFromXML(robot.urdf, pin.JointModelFreeFlyer())
        self._data = self._tree.createData()
        self._joints = [self._tree.idx_qs[self._tree.getJointId(name)] for name in robot.joint_names]
        self._links: dict[int, viser.FrameHandle] = {}
        self._add_robot(ElementTree.fromstring(robot.urdf))
        self._world = server.scene.add_frame("/world", show_axes=False)
        server.scene.add_grid("/world/floor", 200, 200, cell_size=0.25)
        for index, solid in enumerate(terrain):
            if solid.shape == "box":
                colour = np.array(solid.surface.color)
                server.scene.add_box(
                    f"/world/{index}", colour, solid.size, wxyz=_wxyz(solid.rotation), position=solid.position
                )
        server.initial_camera.position = np.array([1.6, -2.2, 1.5]) * robot.model.leg_length
        server.initial_camera.look_at = (0, 0, 0.5 * robot.model.leg_length)

    def _add_robot(self, urdf: ElementTree.Element) -> None:
        colours = {m.get("name"): _numbers(m.find("color"), "rgba")[:3] for m in urdf.findall("material")}
        count = itertools.count()
        for link in urdf.findall("link[visual]"):
            name = f"/world/robot/{link.get('name')}"
            self._links[self._tree.getFrameId(link.get("name"), pin.BODY)] = self._server.scene.add_frame(
                name, show_axes=False
            )
            for visual in link.findall("visual"):
                mesh, origin = _mesh(visual.findall("geometry/*")[0]), visual.find("origin")
                self._server.scene.add_mesh_simple(
                    f"{name}/{next(count)}",
                    mesh.vertices,
                    mesh.faces,
                    color=tuple(colours[visual.findall("material")[0].get("name")]),
                    flat_shading=True,
                    wxyz=_wxyz(pin.rpy.rpyToMatrix(_numbers(origin, "rpy"))),
                    position=_numbers(origin, "xyz"),
                )

    def show(self, truth: GroundTruth, status: str) -> None:
        q = pin.neutral(self._tree)
        q[:3], q[3:7], q[self._joints] = truth.position, truth.quaternion, truth.q
        pin.framesForwardKinematics(self._tree, self._data, q)
        with self._server.atomic():
            self._status.content = f"`{status}`"
            self._world.position = (-q[0], -q[1], 0.0)  # The view follows the robot.
            for frame, handle in self._links.items():
                placement = self._data.oMf[frame]
                handle.position, handle.wxyz = placement.translation, _wxyz(placement.rotation)

    def __enter__(self) -> "Viewer":
        return self

    def __exit__(self, *_: object) -> None:
        self._server.stop()
