"""Benchmarks. `python -m bench` runs the comparison; docs/performance.md gives the method."""
