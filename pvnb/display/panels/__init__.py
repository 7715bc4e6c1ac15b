"""Pictures with sliders and forms, for JupyterLab."""
