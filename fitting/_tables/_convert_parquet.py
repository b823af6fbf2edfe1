"""Parquet as CSV, so that one reader serves both."""

import io

from ._load_bytes import MAX_BYTES, check_size, reported_as_damage

PARQUET = b"PAR1"


def as_csv(data: bytes) -> bytes:
    """Return the columns that hold plain values, under one line of names."""
    try:
        import pyarrow as pa
        from pyarrow import csv, parquet
    except ImportError:
        raise ValueError(
            "the file is Parquet, which needs pyarrow; run `pip install pyarrow`, or save it as CSV"
        ) from None

    with reported_as_damage("Parquet file"):
        file = parquet.ParquetFile(io.BytesIO(data))
        about = file.metadata
        size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
    # Equal values take almost no room in Parquet, but at least two bytes each as text.
    check_size(max(size, 2 * about.num_rows * about.num_columns), "the unpacked file")

    skipped = pa.types.is_nested, pa.types.is_binary, pa.types.is_large_binary, pa.types.is_null
    columns = [f.name for f in file.schema_arrow if not any(test(f.type) for test in skipped)]
    # pandas has its own names for an index that has none.
    names = ["" if name.startswith("__index_level_") else name for name in columns]
    text = io.BytesIO()
    with reported_as_damage("Parquet file"):
        for batch in file.iter_batches(10_000, columns=columns, use_threads=False):
            options = csv.WriteOptions(include_header=not text.tell())
            csv.write_csv(pa.table(batch.columns, names=names), text, options)
            if text.tell() > MAX_BYTES:
                break
    check_size(text.tell(), "the unpacked file")
    return text.getvalue()
