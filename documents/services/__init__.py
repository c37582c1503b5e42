"""Files in and out: the workbook, CSV, rating sheets, and the whole project as JSON."""
