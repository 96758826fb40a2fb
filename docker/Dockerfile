# From the top of the checkout: docker build -f docker/Dockerfile -t gotl .
# It builds for x86-64 or aarch64, as the builder or --platform says.
FROM mambaorg/micromamba:2.0.5 AS micromamba

FROM debian:bookworm-slim AS build
RUN apt-get update && apt-get install --yes --no-install-recommends ca-certificates gcc libc6-dev
COPY --from=micromamba /bin/micromamba /usr/local/bin/
COPY . /src
RUN /src/docker/install.sh /opt/gotl

# EnergyPlus needs glibc 2.34 or later.
FROM debian:bookworm-slim
RUN useradd --create-home --uid 1000 gotl && install -d -m 700 -o gotl -g gotl /state
COPY --from=build /opt/gotl /opt/gotl
ENV PATH=/opt/gotl/bin:$PATH
USER gotl
WORKDIR /home/gotl
EXPOSE 8000
HEALTHCHECK --interval=30s --timeout=5s --start-period=20s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/health'); assert c.getresponse().status == 200"]
CMD ["gotl", "serve", "--host", "0.0.0.0", "--port", "8000", "--state", "/state"]
