# Five zones with radiator valves, and a gas boiler. The hall's radiator has no valve.
zones:
  living:
    id: Liv
    room: conHeaLiv_reaTZon_y
    heat: reaHeaLiv_y
    heating: {conHeaLiv_oveActHea_u: [0, 1]}
    modulates: true
  bedroom_1:
    id: Ro1
    room: conHeaRo1_reaTZon_y
    heat: reaHeaRo1_y
    heating: {conHeaRo1_oveActHea_u: [0, 1]}
    modulates: true
  bedroom_2:
    id: Ro2
    room: conHeaRo2_reaTZon_y
    heat: reaHeaRo2_y
    heating: {conHeaRo2_oveActHea_u: [0, 1]}
    modulates: true
  bedroom_3:
    id: Ro3
    room: conHeaRo3_reaTZon_y
    heat: reaHeaRo3_y
    heating: {conHeaRo3_oveActHea_u: [0, 1]}
    modulates: true
  bathroom:
    id: Bth
    room: conHeaBth_reaTZon_y
    heat: reaHeaBth_y
    heating: {conHeaBth_oveActHea_u: [0, 1]}
    modulates: true
# Boiler and pump follow a thermostat in the living room, so its set point switches them.
shared: {oveTSetPumBoi_u: [283.15, 308.15]}
pump: oveEmiPum_u  # listed as 0 to 1, but it is the flow in kg/s
outdoor: weatherStation_reaWeaTDryBul_y
solar: weatherStation_reaWeaHGloHor_y
floor_m2: 81.08
whole_house: false
