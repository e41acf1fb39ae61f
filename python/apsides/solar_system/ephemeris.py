from .planets import Planets
class Ephemeris(Planets): pass
