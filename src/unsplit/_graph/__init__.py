"""Adjacency, orders, heaps, shortest paths and planar embedding."""
