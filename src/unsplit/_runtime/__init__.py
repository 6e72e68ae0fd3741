"""Compiling and caching kernels, the clock, and child processes."""
