from ._labels import PERIODS as PERIODS
from ._variables import ANY_PERIOD as ANY_PERIOD
from .read import read_record as read_record
from .record import Record as Record
from .scatter.read import read_scatter_table as read_scatter_table
from .scatter.table import ScatterTable as ScatterTable
