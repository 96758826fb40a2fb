# The service:  GOTL_TOKEN=... docker compose -f docker/compose.yaml up -d
# The cluster:  docker compose -f docker/compose.yaml up -d --scale worker=4 scheduler worker
name: gotl

x-gotl: &gotl
  build:
    context: ..
    dockerfile: docker/Dockerfile
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

# Dask runs whatever it is sent, so it has a network apart from the service, and a local port.
x-dask: &dask
  <<: *gotl
  profiles: [cluster]
  networks: [cluster]
  healthcheck:
    disable: true

services:
  service:
    <<: *gotl
    restart: unless-stopped
    environment:
      GOTL_TOKEN: ${GOTL_TOKEN:-} # without one, the service says so and does not start
    ports: ["${GOTL_ADDRESS:-127.0.0.1}:8000:8000"]
    volumes: ["state:/state"]

  scheduler:
    <<: *dask
    command: [dask, scheduler, --port, "8786", --no-dashboard]
    ports: ["127.0.0.1:8786:8786"]

  worker:
    <<: *dask
    command: [dask, worker, "tcp://scheduler:8786", --nthreads, "1", --no-dashboard]
    depends_on: [scheduler]
    restart: on-failure
    deploy:
      replicas: 2

networks:
  cluster:

volumes:
  state:
