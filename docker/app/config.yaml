name: gotl
slug: gotl
description: Learns how your rooms heat, and plans the heating for the weather and your prices
version: "0.1.0"
# Whoever publishes this repository adds its address here, as `url: ADDRESS`. The Supervisor builds
# from this folder alone, so install.sh fetches gotl from there, unless the folder has a ZIP of it.
arch: [aarch64, amd64]
startup: services # before Home Assistant starts, and until it has stopped
backup: cold # a copy of the database in mid-write might not open
watchdog: http://[HOST]:[PORT:8000]/health
discovery: [gotl]
ingress: true
ingress_port: 8000
panel_icon: mdi:radiator
panel_admin: false
ports:
  8000/tcp: null # closed to the home's network, until the owner gives it a port
schema:
  token: password?
