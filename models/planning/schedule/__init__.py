"""Giving each leg a vehicle, a crane and a time, by the routing kernel."""
