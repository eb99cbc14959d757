"""A weather model's runs, in any form that users have them; one clean table out.

`tables` reads that table itself, and `load` merges what the files gave.
"""
