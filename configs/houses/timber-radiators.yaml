# A light house that answers its heating within the hour.
size: 1
weather: alpine-foreland
presence: family
construction: timber
emitter: radiators
