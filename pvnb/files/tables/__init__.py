"""Any file that pvnb reads, as rows of numbers and texts."""
