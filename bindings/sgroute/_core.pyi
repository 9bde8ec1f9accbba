# The SWIG extension. It is private: the package's modules give each use of it a type.
from typing import Any

def __getattr__(name: str) -> Any: ...
