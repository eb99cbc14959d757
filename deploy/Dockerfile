# From the repository's root: docker build -f deploy/Dockerfile -t streamwind .

FROM python:3.11-slim-bookworm AS build
# Debian withdraws a package's version at each security update, so a pin would break the build.
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends g++ libsuitesparse-dev \
    && rm -rf /var/lib/apt/lists/* \
    && python -m venv /opt/streamwind
WORKDIR /src
COPY constraints.txt pyproject.toml LICENSE README.md ./
COPY streamwind streamwind
RUN /opt/streamwind/bin/pip install --no-cache-dir --constraint constraints.txt ".[cholmod]"

FROM python:3.11-slim-bookworm AS runtime
# hadolint ignore=DL3008
RUN apt-get update \
    && apt-get install -y --no-install-recommends libcholmod3 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --no-create-home --home-dir /tmp streamwind \
    && install -d -o 10001 /var/cache/streamwind
COPY --from=build /opt/streamwind /opt/streamwind
ENV PATH=/opt/streamwind/bin:$PATH \
    OPENBLAS_NUM_THREADS=1 \
    PYTHONUNBUFFERED=1
USER 10001:10001
# A missing library fails the build, where at run time the service would quietly do without.
RUN python -c "import sksparse.cholmod"

# The compose file's simulated feed and webhook.
FROM runtime AS simulators
WORKDIR /opt/simulators
COPY simulators simulators
ENTRYPOINT ["python", "-m"]

FROM runtime AS service
EXPOSE 9464
HEALTHCHECK --interval=30s --start-period=60s \
    CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:9464/healthz', timeout=5)"]
ENTRYPOINT ["streamwind"]
CMD ["serve", "--config", "/etc/streamwind/streamwind.toml"]
