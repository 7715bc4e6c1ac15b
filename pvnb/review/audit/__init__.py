"""Published parameters against their claimed RMSE, and against the proven floor."""
