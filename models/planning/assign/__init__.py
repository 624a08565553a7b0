"""The mixed-integer model: which trains run from where, and how many boxes take each itinerary."""
