"""The batch run of the notebooks, its manifest and its pages."""
