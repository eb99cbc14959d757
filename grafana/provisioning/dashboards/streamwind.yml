apiVersion: 1

providers:
  - name: streamwind
    folder: streamwind
    type: file
    options:
      path: $DASHBOARDS_PATH
