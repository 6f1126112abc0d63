from .norms import NormDecision
from .requisitions import Item, Receipt, Requisition, Status, Step

__all__ = ["Item", "NormDecision", "Receipt", "Requisition", "Status", "Step"]
