# Both images, from the project's root. It needs BuildKit, which is Docker's default.
#
#   docker build -f docker/Dockerfile --target cpu  -t afar .
#   docker build -f docker/Dockerfile --target cuda -t afar-cuda .

ARG DEBIAN_IMAGE=debian:12-slim
# Only the compiler and cuFFT are taken from it: afar links the CUDA runtime statically.
ARG CUDA_IMAGE=nvidia/cuda:13.0.1-devel-ubuntu22.04

FROM ${CUDA_IMAGE} AS cuda-toolkit

FROM ${DEBIAN_IMAGE} AS sources
WORKDIR /src
# The packages come first, so that a change to the code does not install them again.
COPY scripts/packages.txt scripts/
COPY scripts/lib/common.sh scripts/lib/
RUN bash -c 'source scripts/lib/common.sh && install_packages build package'
COPY . .
ENV CCACHE_DIR=/var/cache/ccache

FROM sources AS cpu-build
RUN --mount=type=cache,target=/var/cache/ccache scripts/package

FROM sources AS cuda-build
COPY --from=cuda-toolkit /usr/local/cuda/ /usr/local/cuda/
ENV PATH=/usr/local/cuda/bin:$PATH
RUN --mount=type=cache,target=/var/cache/ccache \
    bash -c 'source scripts/lib/common.sh && configure -DAFAR_CUDA=ON -DAFAR_TESTS=OFF' && \
    scripts/package

FROM ${DEBIAN_IMAGE} AS runtime
RUN apt-get update -qq && \
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        ca-certificates curl tini && \
    rm -rf /var/lib/apt/lists/* && \
    groupadd --gid 10001 afar && \
    useradd --uid 10001 --gid afar --home-dir /var/lib/afar --shell /usr/sbin/nologin afar && \
    install -d -o afar -g afar /var/lib/afar /var/lib/afar/store /var/cache/afar
COPY docker/health-check /usr/local/bin/afar-health-check
ENV AFAR_GRPC=0.0.0.0:50051 \
    AFAR_HTTP=0.0.0.0:8080 \
    AFAR_CACHE_DIR=/var/cache/afar \
    XDG_CACHE_HOME=/var/cache/afar
WORKDIR /var/lib/afar
EXPOSE 8080 50051
HEALTHCHECK --interval=10s --timeout=5s --start-period=2m CMD ["afar-health-check"]
# Process 1 ignores a signal that it has no handler for yet, and inherits orphans.
ENTRYPOINT ["tini", "-s", "--", "afar"]
CMD ["serve", "--store", "/var/lib/afar/store"]

FROM runtime AS cuda
# The container toolkit mounts NVIDIA's driver, whose EGL library needs libXext.
RUN --mount=type=bind,from=cuda-build,source=/src/build/package,target=/mnt \
    apt-get update -qq && \
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        /mnt/afar_*.deb libxext6 && \
    rm -rf /var/lib/apt/lists/*
# Without this file, libglvnd never loads that library.
COPY docker/nvidia-egl.json /usr/share/glvnd/egl_vendor.d/10_nvidia.json
# Glare loads cuFFT at its first use, and cuFFT may load the other.
COPY --from=cuda-toolkit /usr/local/cuda/lib64/libcufft.so.12 \
    /usr/local/cuda/lib64/libnvJitLink.so.13 /usr/local/lib/
RUN ldconfig
# CUDA, EGL, nvidia-smi and NVENC.
ENV NVIDIA_DRIVER_CAPABILITIES=compute,graphics,utility,video
# Where the driver lands on clusters that mount it without the toolkit.
ENV LD_LIBRARY_PATH=/usr/local/nvidia/lib64
USER 10001:10001

FROM runtime AS cpu
RUN --mount=type=bind,from=cpu-build,source=/src/build/package,target=/mnt \
    apt-get update -qq && \
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        /mnt/afar_*.deb && \
    rm -rf /var/lib/apt/lists/*
USER 10001:10001
