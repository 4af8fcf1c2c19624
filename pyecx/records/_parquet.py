"""Read a Parquet file. Its rows become text, so that it is read just as a CSV file is."""

import csv
import io
from collections.abc import Iterator
from typing import Any

from pyecx.records._source import Source, check_size, needs
from pyecx.records._table import FileError

SEPARATOR = ","
# About a block of text.
_CELLS_IN_BLOCK = 2**18


def _writable(column: Any) -> Any:
    """The column, with its times in UTC, for which pyarrow needs no database of zones."""
    import pyarrow as pa

    if pa.types.is_timestamp(column.type):
        return column.cast(pa.timestamp(column.type.unit))
    return column.dictionary_decode() if pa.types.is_dictionary(column.type) else column


def _is_plain(field: Any) -> bool:
    import pyarrow as pa

    unwritable = (pa.types.is_nested, pa.types.is_binary, pa.types.is_large_binary)
    return not any(test(field.type) for test in unwritable) and not hasattr(
        field.type, "storage_type"
    )


def text_blocks(source: Source) -> Iterator[str]:
    with needs(source, "Parquet", "pyarrow", "parquet"):
        import pyarrow as pa
        import pyarrow.csv
        import pyarrow.parquet
    try:
        file = pyarrow.parquet.ParquetFile(source.stream)
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        check_size(sum(group.total_byte_size for group in groups), file.metadata.num_rows)
        fields = list(filter(_is_plain, file.schema_arrow))
        names = [field.name for field in fields]
        units = [
            (field.metadata or {}).get(b"units", b"").decode(errors="replace") for field in fields
        ]
        header = io.StringIO()
        csv.writer(header, lineterminator="\n").writerows([names, units] if any(units) else [names])
        start = header.getvalue()
        for batch in file.iter_batches(
            max(2000, _CELLS_IN_BLOCK // max(len(names), 1)), columns=names
        ):
            source.total.add(batch.nbytes, batch.num_rows)
            text = io.BytesIO()
            batch = pa.record_batch(
                [_writable(column) for column in batch.columns], batch.schema.names
            )
            pyarrow.csv.write_csv(batch, text, pyarrow.csv.WriteOptions(include_header=False))
            yield start + text.getvalue().decode(errors="replace")
            start = ""
        yield start
    except (pa.ArrowException, OSError, UnicodeError) as error:
        cause = str(error).partition("\n")[0]
        raise FileError(f"the Parquet data are truncated or corrupt ({cause})") from None
