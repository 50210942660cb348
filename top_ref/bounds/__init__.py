"""A cheap upper bound on the score of any instance."""
