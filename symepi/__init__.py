"""The algebra of compartmental epidemic models.

The public names are listed in `__init__.pyi`, from which `__all__` is made. Each is imported when it is first used,
so that `symepi --help` need not load SymPy.
"""

import lazy_loader

__version__ = "0.1.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
