"""The pages and tables that a results folder is read through."""
