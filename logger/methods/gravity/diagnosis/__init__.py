"""What went wrong with a day's gravity: its symptoms, the causes that fit them, and what to do."""
