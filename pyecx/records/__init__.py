"""Read records of sea states from the files that people have."""

from pyecx.records._variables import ANY_PERIOD, PERIODS
from pyecx.records.read import read_record
from pyecx.records.record import Record

__all__ = ["ANY_PERIOD", "PERIODS", "Record", "read_record"]
