"""In: a path, or a pandas frame. Out: a `Table` of text for each file or sheet.

`archives` unpacks the bytes and `file_types` tells what they are. Text is decoded by `charsets`,
then cut into cells by `delimited` or `fixed_width`. Nothing here knows what a column means.
"""
