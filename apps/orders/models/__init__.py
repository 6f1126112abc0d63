from .norms import NormDecision
from .requisitions import Item, Receipt, Requisition, RequisitionStatus, Step

__all__ = ["Item", "NormDecision", "Receipt", "Requisition", "RequisitionStatus", "Step"]
