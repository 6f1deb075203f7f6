"""What either method reports about its answer: errors, held-out fit, roles and doubts."""
