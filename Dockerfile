FROM python:3.11-slim-bookworm

RUN apt-get update \
    && apt-get install -y --no-install-recommends libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 \
    && rm -rf /var/lib/apt/lists/*

COPY requirements.txt /source/
RUN pip install --no-cache-dir --requirement /source/requirements.txt
COPY . /source/
RUN pip install --no-cache-dir --no-deps /source

RUN useradd --create-home traza && install -d -o traza /data
USER traza
WORKDIR /home/traza
ENV TRAZA_DATA=/data PYTHONUNBUFFERED=1
EXPOSE 8000
CMD ["traza", "serve", "--host", "0.0.0.0", "--port", "8000"]
