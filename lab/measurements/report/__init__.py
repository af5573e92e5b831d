"""The report of a calibration as data, and the one printed form that pages, the PDF and the XML read."""
