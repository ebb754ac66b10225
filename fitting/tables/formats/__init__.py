"""Opens files of every format, streams and DataFrames as sheets of text.

- `table_file`: the entry point, which detects the format and chooses a sheet. `source` reads and
unpacks
  the bytes.
- `sheet`, `columns`: what every format gives, as rows of text or as whole columns.
- `delimited`, `workbook`, `labelled`, `frame`: one format each. `bulk` is the fast path for large
  CSV files.

Within `tables` it may import only `values`. pandas and the format libraries are imported on first
use.
"""
