# The source of exp1 and exp2.
size: 1
weather: washington-dc
presence: family
