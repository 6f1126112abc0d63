from .history import Import
from .upload import Upload

__all__ = ["Import", "Upload"]
