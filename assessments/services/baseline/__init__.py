"""The baseline, which pages call the starting point: imported ratings that stand wherever the team has given none."""
