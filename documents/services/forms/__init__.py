"""The forms that customers ask for. One layout serves the XLSX file and the page that is printed."""
