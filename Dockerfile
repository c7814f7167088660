FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 \
    HARVEST_CACHE_DIR=/app/cache \
    NUMBA_CACHE_DIR=/app/kernels

WORKDIR /app
COPY requirements.txt ./
RUN pip install --no-cache-dir --requirement requirements.txt

COPY pyproject.toml README.md LICENSE ./
COPY harvest_core harvest_core
COPY components components
COPY assets assets
RUN pip install --no-cache-dir --no-deps . \
    && useradd --uid 1000 --create-home harvest \
    && install --directory --owner harvest cache kernels

USER 1000
# Away from the sources, so that the kernels are compiled for the installed copy.
WORKDIR /home/harvest
RUN python -m harvest_core.compute.warm_up

VOLUME /app/cache
EXPOSE 8050
# The check goes straight to the server, whatever http_proxy says.
HEALTHCHECK --interval=30s --timeout=5s --start-period=180s \
    CMD ["python", "-c", "import urllib.request as u; u.build_opener(u.ProxyHandler({})).open('http://127.0.0.1:8050/healthz', timeout=4)"]
CMD ["harvest-dashboard", "--host", "0.0.0.0", "--port", "8050"]
