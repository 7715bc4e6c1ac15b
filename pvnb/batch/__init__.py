"""Running notebooks through papermill and checking them with nbval. The public names are in `pvnb` itself."""

__all__: list[str] = []
