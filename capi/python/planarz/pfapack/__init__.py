"""The modules of the package pfapack, on libplanarz.

Write ``from planarz.pfapack import pfaffian`` for
``from pfapack import pfaffian``, and likewise for ctypes and exceptions.
"""
