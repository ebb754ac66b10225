"""Tables of counts or percentages, in any layout, to Surveys."""
