# The source of exp3, and one source of exp4.
size: 1
weather: washington-dc
presence: couple
