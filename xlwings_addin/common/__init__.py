"""What the spreadsheets, the command and the page share."""
