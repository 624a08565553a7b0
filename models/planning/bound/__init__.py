"""The proven bound: no plan that obeys the rules delivers more by the end of the horizon."""
