# The app for Home Assistant OS. The Supervisor builds it with this folder as the context.
FROM debian:bookworm-slim AS python
RUN apt-get update && apt-get install --yes --no-install-recommends python3 \
    && rm -rf /var/lib/apt/lists/*

FROM python AS build
RUN apt-get update && apt-get install --yes --no-install-recommends \
    ca-certificates gcc git libc6-dev python3-venv
COPY . /app
RUN sh /app/install.sh /opt/gotl

FROM python
COPY --from=build /opt/gotl /opt/gotl
ENV OPENBLAS_NUM_THREADS=1
# It starts as root, who owns /data, and goes on as the user 1000.
CMD ["/opt/gotl/bin/python", "-m", "gotl.service.supervised", "--data", "/data", \
    "--supervisor", "http://supervisor", "--host", "0.0.0.0", "--port", "8000", "--user", "1000"]
