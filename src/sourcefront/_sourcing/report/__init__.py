"""Every output of the application: a document for each command, the page and the workbook."""
