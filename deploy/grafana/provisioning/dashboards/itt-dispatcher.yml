apiVersion: 1
providers:
  - name: itt-dispatcher
    type: file
    options:
      path: /etc/grafana/dashboards
