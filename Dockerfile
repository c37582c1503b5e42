FROM python:3.11-slim-bookworm AS build
COPY . /source
RUN python -m venv /opt/quorum-fmea \
 && /opt/quorum-fmea/bin/pip install --no-cache-dir --constraint /source/constraints.txt /source

FROM python:3.11-slim-bookworm
# A new volume takes its owner from the image, so /data is made here.
RUN useradd --uid 10001 --no-create-home --home-dir /data --shell /usr/sbin/nologin quorum \
 && install --directory --owner 10001 --mode 0700 /data
COPY --from=build /opt/quorum-fmea /opt/quorum-fmea
ENV PATH=/opt/quorum-fmea/bin:$PATH FMEA_DATA_DIR=/data PYTHONUNBUFFERED=1
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
CMD ["quorum-fmea", "serve", "--host", "0.0.0.0", "--port", "8000"]
