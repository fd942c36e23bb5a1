"""What the page and the workbook both say about their results."""
