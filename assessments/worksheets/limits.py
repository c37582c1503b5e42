MAX_FILE_BYTES = 20 * 1024**2
MAX_UNPACKED_BYTES = 200 * 1024**2
MAX_FAILURE_MODES = 20_000
MAX_EXPERTS = 100
MAX_BELIEFS = 1_000_000

# Room for the largest fully rated worksheet within the limits above. A few bytes of a workbook can declare far more.
MAX_COLUMNS = 1024
MAX_ROWS = 400_000
# A spreadsheet may write all of its empty rows into a CSV file.
MAX_LINES = 1_100_000
MAX_CELLS = 8_000_000
MAX_SHEETS = 250
MAX_LISTED_PROBLEMS = 1000
MAX_PARTS = 120_000
