"""Files and DataFrames become instances, in stages that each hand on a plain value.

text                          bytes, and their text
sheet, workbook, json_sheet   a Sheet: rows of cells
table                         a Table: the header, and the rows under it
roles, constraints, ids       what each column holds
stops, tsplib, orlibrary      a Draft of the problem
layout, pairs, matrix, order  its road distances
checks                        one unit, a rounding that fits, and so an Instance
"""
