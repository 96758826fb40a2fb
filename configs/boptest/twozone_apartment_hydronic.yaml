# Two zones with floor heating. The pump follows the valves, and the heat pump keeps its own curve.
zones:
  day:
    id: Day
    room: dayZon_reaTRooAir_y
    heat: dayZon_reaPowFlooHea_y
    heating: {hydronicSystem_oveMDayZ_u: [0, 1]}
    neighbours: [night]
  night:
    id: Night
    room: nigZon_reaTRooAir_y
    heat: nigZon_reaPowFlooHea_y
    heating: {hydronicSystem_oveMNigZ_u: [0, 1]}
    neighbours: [day]
outdoor: weatherStation_reaWeaTDryBul_y
solar: weatherStation_reaWeaHGloHor_y
electricity: [hydronicSystem_reaPeleHeaPum_y, hydronicSystem_reaPPum_y]
supply_c: 35
floor_m2: 45
