"""What holds whatever the plan says: the guard, and heating without a thermometer."""
