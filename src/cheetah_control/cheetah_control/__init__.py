"""Write your own controller. Modules with a leading underscore are private."""

from cheetah_control._user import Controller

__all__ = ["Controller"]
