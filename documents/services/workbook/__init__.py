"""The XLSX files: the results to hand in, and the rating sheet to hand out."""
