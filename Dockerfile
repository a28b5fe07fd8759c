# docker build -t coulombmc .
# docker run --rm -v "$PWD:/work" --user "$(id -u)" coulombmc mpiexec -n 2 coulombmc run job.toml
ARG SDK_IMAGE=mcr.microsoft.com/dotnet/sdk:10.0
ARG BASE_IMAGE=docker.io/library/debian:bookworm-slim

FROM ${SDK_IMAGE} AS build
COPY . /source
RUN /source/deploy/install.sh /opt/coulombmc

FROM ${BASE_IMAGE}
# The program brings its own .NET runtime, which takes SHA-256 from OpenSSL.
RUN apt-get update \
    && apt-get install -y --no-install-recommends mpich libssl3 \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 1000 coulombmc \
    && install -d -o coulombmc /work
COPY --from=build /opt/coulombmc /usr/local
COPY examples /usr/local/share/coulombmc/examples
USER coulombmc
WORKDIR /work
CMD ["coulombmc", "--help"]
