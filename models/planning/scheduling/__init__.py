"""Give each box a vehicle, a crane and a time."""
