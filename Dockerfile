FROM python:3.11-slim-bookworm

RUN apt-get update \
    && apt-get install -y --no-install-recommends libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-noto-core \
    && rm -rf /var/lib/apt/lists/*

COPY requirements.lock /src/
RUN pip install --no-cache-dir --require-hashes -r /src/requirements.lock
COPY . /src
RUN pip install --no-cache-dir --no-deps /src && rm -rf /src \
    && useradd --create-home --uid 10001 lab \
    && install -d -o lab -g lab -m 700 /data /backups

USER lab
WORKDIR /home/lab
ENV CALIBRATION_LAB_DATA_DIR=/data PYTHONUNBUFFERED=1
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["calibration-lab"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
