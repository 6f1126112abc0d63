from .history import Import, Reach
from .upload import Chunk, RememberedMapping, Upload

__all__ = ["Chunk", "Import", "Reach", "RememberedMapping", "Upload"]
