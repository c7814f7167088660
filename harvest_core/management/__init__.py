"""What happens at a decision: the survey, the procedure and its implementation."""
