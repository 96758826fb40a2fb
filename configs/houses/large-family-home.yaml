# `large-family-heat-pump`, whose heat pump also heats a tank, and with solar power on the roof.
size: 3
weather: alpine-foreland
presence: family
heat_source: heat-pump
tank_l: 300
pv_kw: 8
