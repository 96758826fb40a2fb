# One zone with floor heating. The fan and the pump run whenever the compressor does, and draw the
# same at any speed of it. So a share of full output is given as a share of the step.
zones:
  house:
    id: "1"
    room: reaTZon_y
    heat: reaQHeaPumCon_y
    heating: {oveHeaPumY_u: [0, 1]}
outdoor: weaSta_reaWeaTDryBul_y
solar: weaSta_reaWeaHGloHor_y
electricity: [reaPHeaPum_y, reaPFan_y, reaPPumEmi_y]
supply_c: 35
floor_m2: 192
