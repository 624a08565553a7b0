"""The paper's time-space model (Hu, Wiegmans, Corman and Lodewijks, 2019, section 4), extended to R1 to R10."""
