services:
  harvest-lab:
    build: .
    init: true
    restart: unless-stopped
    environment:
      # The path under which a proxy shows the dashboard, like /harvest/.
      HARVEST_PREFIX: "${HARVEST_PREFIX:-/}"
    ports:
      # HARVEST_BIND=0.0.0.0 admits everyone on the network.
      - "${HARVEST_BIND:-127.0.0.1}:${HARVEST_PORT:-8050}:8050"
    volumes:
      - cache:/app/cache

volumes:
  cache:
