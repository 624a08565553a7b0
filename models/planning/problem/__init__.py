"""A window as the planner sees it: groups of equal boxes, their itineraries, and where they can end. No moves."""
