"""Mathematics on orderings. An ordering is an integer array that holds each of 0 to n - 1 once."""
