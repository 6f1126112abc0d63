from .requisitions import Item, Receipt, Requisition, Status, Step

__all__ = ["Item", "Receipt", "Requisition", "Status", "Step"]
