"""Files in and out: stored uploads, PDFs, charts, spreadsheets and Digital Calibration Certificates."""
