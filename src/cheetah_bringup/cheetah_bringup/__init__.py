"""The control stack in lockstep. Modules with a leading underscore are private."""

from cheetah_bringup._stack import Stack

__all__ = ["Stack"]
