"""Exact reliability block diagrams: a number, a formula and a picture.

The names in `__all__` are the public interface. The modules under them are not.

Examples:
    >>> import rbd
    >>> cooling = rbd.series(rbd.parallel({"pump_a": 0.9, "pump_b": 0.9}), {"valve": 0.95})
    >>> round(cooling.reliability(), 6)
    0.9405
"""

import lazy_loader as _lazy_loader

# __init__.pyi lists the names. Each is imported when first used, which keeps a small solve quick.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
