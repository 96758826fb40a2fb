"""What every layer shares: signals, actuators, units, time and errors."""
