# One source of exp4.
size: 3
weather: washington-dc
presence: retired
