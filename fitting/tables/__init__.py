"""Files and DataFrames to Surveys. Nothing here knows about models."""
