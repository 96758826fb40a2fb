# The target of exp1.
size: 1
weather: alpine-foreland
presence: family
