"""Frozen, validated data. Knows no file format and no solver."""

from prnopt.model.errors import InputError
from prnopt.model.frame import Frame
from prnopt.model.layout import Layout
from prnopt.model.obstacles import LowObstacle
from prnopt.model.problem import Problem
from prnopt.model.requirement import Requirement
from prnopt.model.result import Certificate, ModelOutcome, Prn, Result, Step, Unserved

__all__ = [
    "Certificate",
    "Frame",
    "InputError",
    "Layout",
    "LowObstacle",
    "ModelOutcome",
    "Prn",
    "Problem",
    "Requirement",
    "Result",
    "Step",
    "Unserved",
]
