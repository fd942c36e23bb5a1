"""The page and the workbook from which a buyer chooses a plan."""
