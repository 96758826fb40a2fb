# `large-family`, with an air-to-water heat pump that has a meter.
size: 3
weather: alpine-foreland
presence: family
heat_source: heat-pump
