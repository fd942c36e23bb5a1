"""Reading .xlsx workbooks.

The XML is streamed here, since no one mode of openpyxl gives merged ranges, formulas and their
saved values in bounded memory. openpyxl supplies the number formats and the calendar.
"""
