# One zone with a radiator and a gas boiler of 5 kW. `heat` is the gas that is burnt.
zones:
  house:
    id: "1"
    room: reaTRoo_y
    heat: reaQHea_y
    heating: {ovePum_u: [0, 1], oveTSetSup_u: [293.15, 353.15]}
    full_heat_w: 5500  # the case's own controller varies the supply, and not only the pump
outdoor: weaSta_reaWeaTDryBul_y
solar: weaSta_reaWeaHGloHor_y
floor_m2: 48
