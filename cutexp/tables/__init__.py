"""Tables as people save them: delimited text in any encoding, workbooks and DataFrames."""
