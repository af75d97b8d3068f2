# Simulation in MuJoCo and the viewer. From the project's root:
#   docker build -f docker/slim.Dockerfile -t cheetah-locomotion:slim .
FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY .ci/setup/10-compiler.sh .ci/setup/
RUN bash .ci/setup/10-compiler.sh
COPY . .
# The versions that CI tests, without the test tools.
RUN python -m venv /opt/cheetah \
    && pip install --no-cache-dir uv==0.13.15 \
    && uv pip install --no-cache --python /opt/cheetah/bin/python --constraints requirements.lock .

FROM python:3.11-slim-bookworm
COPY --from=build /opt/cheetah /opt/cheetah
RUN useradd --create-home --uid 1000 cheetah && install -d -o cheetah -g cheetah /home/cheetah/.cache
ENV PATH=/opt/cheetah/bin:$PATH NUMBA_CACHE_DIR=/home/cheetah/.cache/numba
USER 1000
WORKDIR /home/cheetah
EXPOSE 8080
ENTRYPOINT ["cheetah"]
CMD ["sim", "--host", "0.0.0.0"]
