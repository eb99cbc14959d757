"""In: a path, or a pandas frame. Out: a `Table` of text for each file or sheet.

`archives` unpacks the bytes and `file_types` tells what they are. Text is decoded by `charsets`,
block by block, then cut into cells by `delimited`, `fixed_width`, `json_tables` or `metar`.
Spreadsheets are `workbooks`. Which column means what is left to the later stages.
"""
