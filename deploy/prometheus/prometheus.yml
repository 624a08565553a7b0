global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: itt-dispatcher
    static_configs:
      - targets: ["dispatcher:8460"]
