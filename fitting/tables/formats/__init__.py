"""Files of every format, streams and DataFrames, to Sheets."""
