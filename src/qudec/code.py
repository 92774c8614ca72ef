"""The codes, under a short import path."""

from qudec.models.codes.base import MAX_DIMENSION, MAX_SIZE, Code
from qudec.models.codes.bicycle import BicycleCode
from qudec.models.codes.colour import ColourCode
from qudec.models.codes.css import CSSCode
from qudec.models.codes.planar import PlanarCode
from qudec.models.codes.rotated import RotatedCode
from qudec.models.codes.toric import ToricCode
from qudec.models.codes.xzzx import XZZXCode

__all__ = [
    "MAX_DIMENSION",
    "MAX_SIZE",
    "BicycleCode",
    "CSSCode",
    "Code",
    "ColourCode",
    "PlanarCode",
    "RotatedCode",
    "ToricCode",
    "XZZXCode",
]
