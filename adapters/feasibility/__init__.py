"""What can never work, judged by the site alone: a port that is built wrongly, and rows that no plan can serve."""
