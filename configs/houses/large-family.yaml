# The target of exp2 and exp3.
size: 3
weather: alpine-foreland
presence: family
