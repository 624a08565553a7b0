# The service, Prometheus and Grafana, each published on the host's loopback alone. docs/operating.md has the steps.
name: itt-dispatcher

services:
  dispatcher:
    build:
      context: ..
      dockerfile: deploy/Containerfile
    environment:
      ITT_API_TOKEN: ${ITT_API_TOKEN:?set a token, for the API and the board}
      # GRB_LICENSE_FILE: /etc/itt-dispatcher/gurobi.lic
    volumes:
      # A folder and not a file, so that a reload sees a site.toml that an editor has replaced.
      - ${ITT_SITE_FOLDER:?set the absolute path of the folder that holds site.toml}:/etc/itt-dispatcher:ro
      - state:/var/lib/itt-dispatcher
      - cache:/var/cache/itt-dispatcher
    ports: ["127.0.0.1:8460:8460"]
    init: true
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v3.5.0
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    ports: ["127.0.0.1:9090:9090"]
    restart: unless-stopped

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set a password for the user admin}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/itt-dispatcher.json
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    ports: ["127.0.0.1:3000:3000"]
    restart: unless-stopped

volumes:
  state:
  cache:
  prometheus:
  grafana:
