"""What a run has learnt: a file for each question that its user asks."""
