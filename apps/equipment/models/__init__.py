from .asset import Asset, Placement, Reading, State
from .catalogue import DEFAULT_LOAD_FACTOR, Clock, Component, EquipmentType, Part, PartName, TypePart, UnitPart
from .confirmation import Confirmation
from .loan import Loan
from .names import FormerName
from .requirement import Requirement
from .service import ServicePlan

__all__ = [
    "DEFAULT_LOAD_FACTOR",
    "Asset",
    "Clock",
    "Component",
    "Confirmation",
    "EquipmentType",
    "FormerName",
    "Loan",
    "Part",
    "PartName",
    "Placement",
    "Reading",
    "Requirement",
    "ServicePlan",
    "State",
    "TypePart",
    "UnitPart",
]
