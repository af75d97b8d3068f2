"""Command line, viewer and benchmarks."""

__all__: list[str] = []
