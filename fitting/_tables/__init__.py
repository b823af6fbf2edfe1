"""From a file's bytes to columns of dates and numbers. What they mean is the caller's business.

`_open_table` runs the steps: `_load_bytes`; then `_decode_text` and `_split_rows`, or `_workbooks`,
or `_convert_parquet`; then `_split_tables` and `_find_table`. Once the caller has chosen columns,
`_check_rows` reads them, by way of `_read_in_bulk` if the file is large, and `_report_bad_rows`
says what was wrong.
"""
