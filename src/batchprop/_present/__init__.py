"""What people see: reports, explanations, progress, and the parts of pictures."""
