"""The experiments of Hu, Wiegmans, Corman and Lodewijks (2019), section 5."""
