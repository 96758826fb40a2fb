# The target of exp4.
size: 2
weather: alpine-foreland
presence: family
