"""Opens files of every format, streams and DataFrames as sheets of text.

- `table_file`: the entry point, which detects the format and chooses a sheet.
- `source`: reading and unpacking the bytes.
- `sheet`, `columns`: what every format gives, as rows of text or as whole columns.
- `delimited`, `workbook`, `readstat`, `r_data`, `frame`: one format each.
- `held`, `corrected`: a sheet that is read many times, and one with some cells replaced.
- `aligned`: the columns of text that is lined up with spaces.
- `bulk`: the fast path for large CSV files.
- `used_range`: refusing a worksheet that a stray cell makes huge.
- `labelled`, `stored_times`: the labels, missing codes and dates of statistics programs.

Within `tables` it may import only `values`. pandas and the format libraries are imported on first
use.
"""
