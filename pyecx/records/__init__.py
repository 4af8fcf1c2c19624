"""Read records of sea states from the files that people have."""

from pyecx.records.read import read_record
from pyecx.records.record import Record

__all__ = ["Record", "read_record"]
