from .model import level_curve as level_curve
from .sample import staircase as staircase
