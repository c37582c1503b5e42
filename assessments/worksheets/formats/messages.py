SAVE_AS = "Save the worksheet as XLSX, ODS or CSV."
DAMAGED = "The file is corrupt or incomplete. Open it in your spreadsheet program and save it again."
PROTECTED = "The file is protected by a password. Save a copy without the password."
NOT_A_SPREADSHEET = f"The file is corrupt or not a spreadsheet. {SAVE_AS}"
TOO_MANY_SHEETS = "The file has more than the limit of {} sheets. Copy the worksheet alone into a new file."
TOO_INTRICATE = "The file is too large: it has more markup than can be read. " + SAVE_AS
