from .history import Import, Reach
from .upload import Upload

__all__ = ["Import", "Reach", "Upload"]
