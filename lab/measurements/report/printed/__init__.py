"""The one printed form of a report: which particulars, columns, figures, limits and footnotes it has.

The pages, the PDF, the XML, the API and an amendment's list of changes all start from `report.PrintedReport`.
"""
